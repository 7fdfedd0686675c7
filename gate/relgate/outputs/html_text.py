"""The report: which parts each kind of result shows, in one HTML file without network or script."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from relgate.outputs import facts
from relgate.outputs.audit import audit_of, reproducing_command
from relgate.outputs.report import (
    defects,
    demonstration,
    discovery,
    effort,
    fixing,
    models,
    opener,
    releases,
    risk,
    track_record,
    watch,
)
from relgate.outputs.report.blocks import Block, Chapter, Code, Facts, Missing, Page, or_missing
from relgate.outputs.report.render import render_template
from relgate.outputs.report.track_record import PastVerdict
from relgate.outputs.tables.models import (
    covariate_tables,
    diagnostics_table,
    eventual_table,
    ranking_tables,
    trend_table,
)
from relgate.outputs.tables.process import effort_forecast_table, phase_table
from relgate.results.charts import Fan, charted_rule
from relgate.results.result import Judged, PlanResult, Result, Study, WatchResult
from relgate.wording import percent

if TYPE_CHECKING:
    from relgate.backtesting.result import Backtest

_POINT_ESTIMATE = "none: the point estimate decides"
_ABOUT_THE_MODELS = "single growth curves side by side, their parameters and checks"
_IN_THE_FILE = "Scoped rules, waivers and the tracker's conventions come from the configuration."


def html_text(
    result: "Study | WatchResult | Backtest", past: Sequence[PastVerdict] = (), old_data: str = ""
) -> str:
    """`old_data` says how old the data is, where the page would be taken for today's."""
    if isinstance(result, Study):
        return render_template("page.html.j2", page=_page_of(result, past, old_data))
    if isinstance(result, WatchResult):
        return render_template("page.html.j2", page=_watch_page(result))
    from relgate.outputs.report.backtest import backtest_page  # the gate doesn't load it

    return render_template("page.html.j2", page=backtest_page(result))


def _page_of(result: Study, past: Sequence[PastVerdict], old_data: str) -> Page:
    if isinstance(result, Result):
        kind, first_screen = "Release readiness", opener.verdict_opener(result, old_data)
    elif isinstance(result, PlanResult):
        kind, first_screen = "Test plan", opener.plan_opener(result)
    else:
        kind, first_screen = "Model study", opener.study_opener(result)
    sections = [
        *_demonstration(result),
        *_releases(result),
        *_findings(result, past),
        _data(result),
    ]
    return Page(kind, opener.title_of(result), opener.about(result), sections, first_screen)


def _watch_page(result: WatchResult) -> Page:
    sections = watch.watch_chapter([result.watch], with_status=False)
    if past := result.past:
        sections.append(Chapter("releases", f"Earlier {past.noun}s", [releases.scorecard(past)]))
    rows = facts.watch_rows(result)
    sections.append(Chapter("data", "Data", [Facts("What this report rests on", rows)]))
    about = {name: facts.clipped(rows[name] or "") for name in ("Source", "Up to")}
    first_screen = replace(watch.watch_opener(result), steps=())  # the table below has them
    return Page("Watch", opener.title_of(result), about, sections, first_screen)


def _demonstration(result: Study) -> list[Chapter]:
    blocks = demonstration.demonstration_blocks(result) if isinstance(result, Judged) else []
    return [Chapter("demonstration", "Demonstration", blocks)] if blocks else []


def _releases(result: Study) -> list[Chapter]:
    watched = watch.watch_chapter(result.watches, True) if isinstance(result, Result) else []
    if not (isinstance(result, Judged) and (past := result.past)):
        return watched
    blocks = [releases.releases_chart(result, past), releases.scorecard(past)]
    return [Chapter("releases", f"Earlier {past.noun}s", blocks), *watched]


def _findings(result: Study, past: Sequence[PastVerdict]) -> list[Chapter]:
    if not result.data.defects:
        remedy = "They need at least one defect in the period. Check the source and the filters."
        blocks: list[Block] = [Missing("Charts and forecasts", remedy)]
        if isinstance(result, Judged) and result.is_by_record:
            blocks = [Missing("This release's own charts", "It has had no defect yet.")]
        elif isinstance(result, Judged) and result.plan.demonstrations:
            blocks = [Missing("Charts of the failures", "The test has had no failure.")]
        blocks += [defects.open_table(result)] if result.data.open else []
        return [Chapter("defects", "Defects", [*blocks, defects.accepted_table(result)])]
    if not isinstance(result, Judged):
        found = discovery.cumulative_chart(result, None)
        rate = [discovery.interval_chart(result), discovery.trend_chart(result)]
        return [
            Chapter("models", "Models", _models(result)),
            Chapter("checks", "Checks of the fits", _checks(result), "plots, parameters and tests"),
            Chapter("discovery", "Discovery", [found, *rate]),
            Chapter("effort", "Effort", _effort(result)),
            _defects(result),
            _fixing(result, None),
        ]
    charts = result.charts
    assert charts, "this result was made without its charts"
    has_count = result.has_total or charted_rule(result.rules)
    forecast = [
        discovery.cumulative_chart(result, charts.fan),
        *([risk.faults_left_chart(result, charts.faults_left)] if has_count else []),
        discovery.interval_chart(result),
    ]
    trend = [discovery.trend_chart(result), risk.reliability_chart(result, charts.reliability)]
    record: list[Block] = []
    if isinstance(result, Result):
        record += [track_record.verdict_chart(result, past), track_record.replaced_table(past)]
    if not result.is_by_record:
        record.append(track_record.earlier_forecasts_table(result, charts.earlier))
    costs = risk.cost_blocks(result)
    return [
        *([Chapter("cost", "Cost", costs)] if costs else []),
        Chapter("forecast", "Forecast", forecast),
        _defects(result),
        *([Chapter("record", "Track record", record)] if record else []),
        replace(_fixing(result, charts.fan), folded="the backlog, days to fix, removal by phase"),
        Chapter("trend", "Trend", trend, "the Laplace test, and the chance of no new defect"),
        Chapter("effort", "Effort", _effort(result), "test effort, detection rate, Kang's model"),
        Chapter("models", "Models", [*_models(result), *_checks(result)], _ABOUT_THE_MODELS),
    ]


def _defects(result: Study) -> Chapter:
    blocks = [
        defects.open_table(result),
        defects.severity_table(result),
        defects.component_table(result),
        defects.accepted_table(result),
    ]
    return Chapter("defects", "Defects", blocks)


def _fixing(result: Study, future: Fan | None) -> Chapter:
    charts = [*fixing.backlog_blocks(result, future), fixing.delay_chart(result)]
    remedy = "Name two or more [[phases]] of testing in the configuration."
    return Chapter("fixing", "Fixing", [*charts, or_missing(phase_table(result), remedy)])


def _effort(result: Study) -> list[Block]:
    return [
        effort.effort_chart(result),
        *effort.effort_curve_blocks(result),
        effort_forecast_table(result),
        *effort.detection_blocks(result),
        *effort.kang_blocks(result),
    ]


def _models(result: Study) -> list[Block]:
    return [
        models.curves_chart(result),
        models.ranges_chart(result),
        *([] if isinstance(result, Judged) else models.outlook_blocks(result)),
        *ranking_tables(result),
        *covariate_tables(result),
        models.unranked_table(result),
    ]


def _checks(result: Study) -> list[Block]:
    return [
        *models.time_plot_blocks(result),
        or_missing(diagnostics_table(result), "Run relgate fit with --diagnostics."),
        eventual_table(result),
        models.parameter_table(result),
        models.selection_table(result),
        trend_table(result),
    ]


def _data(result: Study) -> Chapter:
    observed, settings = result.observed, result.settings
    confidence = percent(settings.confidence) if settings.confidence else _POINT_ESTIMATE
    used = {
        "Confidence": confidence if isinstance(result, Judged) else None,
        "Terms": facts.residual_line(result) if isinstance(result, Judged) else None,
        "Interval": result.data.interval,
        "Horizon": result.horizon.text,
        "Time zone": str(settings.timezone) if observed.dated else None,
    }
    blocks: list[Block] = [
        Facts("What this report rests on", {**facts.data_rows(result), **used}),
        defects.left_out_table(result),
        Code(
            "To reproduce it",
            [reproducing_command(result)],
            _IN_THE_FILE if settings.config else "",
        ),
        _audit(result),
    ]
    return Chapter("data", "Data and method", blocks)


def _audit(result: Study) -> Code:
    audit = audit_of(result)
    lines = [f"relgate {audit.version}", "", *audit.settings, "", *audit.checksums]
    finding = "The version, the settings that differ from its defaults, and each input's SHA-256."
    return Code("Audit record", lines, finding)
