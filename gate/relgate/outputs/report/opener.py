"""The first screen of each result. The Markdown summary says the same."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath

from relgate.outputs import facts, watch_words
from relgate.outputs import verdict_words as words
from relgate.outputs.report.blocks import Opener, Tile
from relgate.outputs.report.models import finite_estimates
from relgate.outputs.rule_rows import rule_rows
from relgate.outputs.tables.table import NOTHING
from relgate.policy.rules import RuleResult
from relgate.results.forecast import Figure
from relgate.results.result import Judged, PlanResult, Result, Study, WatchResult
from relgate.wording import counted, number, percent, with_noun

_ALL_FIXED = "all-taken-as-fixed"
_TRENDS = {
    "improving": "Slowing",
    "worsening": "Speeding up",
    "no-trend": "Steady",
    "unknown": NOTHING,
}


def title_of(result: Study | WatchResult) -> str:
    source = result.source
    release = source.release and with_noun("Release", source.release)
    origin = source.origin
    name = PurePath(origin).name if PurePath(origin).suffix and " " not in origin else origin
    return facts.clipped(result.settings.name or result.settings.title or release or name)


def about(result: Study) -> Mapping[str, str | None]:
    source = result.source
    return {
        "Source": facts.clipped(f"{source.origin} ({source.form})"),
        "Filter": facts.clipped(source.filter),
        "Period": facts.period_line(result),
    }


def verdict_opener(result: Result, old_data: str = "") -> Opener:
    summary = " ".join(filter(None, [result.summary, facts.excuse_line(result)]))
    sign = words.verdict_sign(result)
    headline = words.label_of(sign).capitalize()
    headline += ", on old data" if old_data else ""
    opener = _gate_opener(result, headline, summary, facts.next_steps(result))
    return replace(
        opener,
        sign="old" if old_data else sign,
        age=facts.age_line(result) or old_data,
        warnings=facts.other_warnings(
            result, but=(_ALL_FIXED,) if _counts_failures_alone(result) else ()
        ),
        changes=facts.change_lines(result),
        steps_title="What would change it",
        watches=[
            (watch_words.SIGNS[it.status], watch_words.whole_line(it)) for it in result.watches
        ],
    )


def plan_opener(result: PlanResult) -> Opener:
    first, *others = result.plan.answers or ("No plan can be made until the doubt is settled.",)
    opener = _gate_opener(result, "Test plan", first, others)
    return replace(opener, steps_title="The testing it takes")


def study_opener(result: Study) -> Opener:
    ranked = [model for model in result.models if model.rank]
    left = finite_estimates(ranked)
    best, laplace = next(iter(ranked), None), result.trend.laplace
    tiles = [
        *_counted_tiles(result),
        Tile(
            "Discovery",
            _TRENDS[result.trend.direction],
            "too little data" if laplace is None else f"Laplace statistic {laplace:.2f}",
        ),
    ]
    advice = result.recommendation
    advised = [(model, it) for model, it in left if advice is None or model.name == advice.model]
    if advised:
        model, estimate = advised[0]
        tiles.append(Tile("Not yet found", number(round(estimate, 1)), f"by {model.name}"))
    if len(left) > 1:
        least, most = (number(round(end(each for _, each in left))) for end in (min, max))
        tiles.append(Tile("Across the models", f"{least} to {most}", "defects not yet found"))
    if advice:
        said = filter(None, [*advice.reasons, facts.schedule_line(result)])
        return Opener(advice.headline, " ".join(said), tiles, result.warnings)
    return Opener(
        headline=f"{best.name} ranks first" if best else "No model could be ranked",
        summary=(
            f"{len(ranked)} of {counted(len(result.models), 'model')} ranked. A close fit to the "
            "past is no proof of a good forecast; for a verdict, use relgate check."
        ),
        tiles=tiles,
        warnings=result.warnings,
    )


def _counted_tiles(result: Study) -> list[Tile]:
    data = result.data
    waived = ", waived" if result.settings.waive_accepted else ""
    beside = f"and {data.accepted:,} accepted (won't fix{waived})" if data.accepted else ""
    if result.source.as_of_basis == "given":  # they may have been closed since
        beside = f"on {result.source.as_of_day}{', ' if beside else ''}{beside}"
    if _ALL_FIXED in result.warning_codes:
        beside = "assumed; the sheet doesn't say"
    return [
        Tile(
            "Found",
            f"{data.defects:,}",
            f"in the period{facts.carried_over(result)}; {data.fixed:,} fixed",
        ),
        Tile("Open", f"{data.open:,}", beside or "found, not yet closed"),
    ]


def _gate_opener(result: Judged, headline: str, summary: str, steps: list[str]) -> Opener:
    found = _counted_tiles(result)
    if _counts_failures_alone(result):
        found = [Tile("Failures", f"{result.data.defects:,}", "fixed or not")]
    tiles = [*found, *_forecast_tiles(result), *_ready_tile(result)]
    rules = rule_rows(result.rules)
    opener = Opener(headline, summary, tiles, result.warnings, result.doubts, rules, steps)
    return replace(
        opener,
        figure_heading=words.figure_heading(result.rules),
        record=" ".join(facts.record_lines(result)),
        waivers=facts.waiver_lines(result),
        known_issues=facts.known_issue_lines(result),
    )


def _counts_failures_alone(result: Judged) -> bool:
    return bool(result.rules) and all(rule.kind.is_time for rule in result.rules)


def _forecast_tiles(result: Judged) -> list[Tile]:
    forecast, past, confidence = result.forecast, result.past, result.confidence
    ahead = [rule for rule in result.rules if rule.kind.forecasts]
    if ahead and all(rule.kind.is_time for rule in ahead):
        return [_mtbf_tile(rule, confidence) for rule in ahead[:2]]
    left = _forecast_tile("Faults left", forecast.residual if forecast else None, confidence)
    if not (forecast and past and result.is_by_record):
        hidden = forecast.not_yet_found if forecast else None
        return [_forecast_tile("Not yet found", hidden, confidence), left]
    soon = _forecast_tile(f"New in {result.horizon.text}", forecast.soon, confidence)
    if result.leads_with_total:
        return [soon, left]
    if past.usual is None:
        return [soon, Tile("Usual", "Unknown", "too few earlier releases")]
    releases = counted(sum(each.is_usual for each in past.releases), f"earlier {past.noun}")
    return [soon, Tile("Usual", number(past.usual), f"the median of {releases}")]


def _mtbf_tile(rule: RuleResult, confidence: float | None) -> Tile:
    if confidence and rule.bound:
        return Tile(rule.title, f"≥ {rule.kind.figure(rule.bound)}", f"{percent(confidence)} sure")
    if rule.estimate is None:
        return Tile(rule.title, "Unknown", "no estimate")
    return Tile(rule.title, f"≈ {rule.kind.figure(rule.estimate)}", "point estimate")


def _forecast_tile(label: str, figure: Figure | None, confidence: float | None) -> Tile:
    if figure is None or figure.estimate is None:
        return Tile(label, "Unknown", "no estimate")
    if confidence is None:
        note = "point estimate"
    elif figure.bound is None:
        note = "the data set no upper bound"
    else:
        note = f"{percent(confidence)} sure of at most {number(figure.bound)}"
    return Tile(label, f"≈ {number(figure.estimate)}", note)


def _ready_tile(result: Judged) -> list[Tile]:
    opening, label = result.plan.opening, "Expected ready"
    if opening is None:
        return []
    if result.source.shipped:
        return [Tile("Shipped", str(result.source.shipped), "so there is no ready date")]
    if opening.status == "met":
        return [Tile(label, "Now", "with a waiver" if result.waivers else "the rules are met")]
    if opening.expected is None:
        return [Tile(label, "No date", "not on this evidence")]
    span = counted(opening.expected.calendar_time, result.data.calendar_unit)
    if opening.expected.date is None:
        return [Tile(label, f"In {span}", "at this pace")]
    return [Tile(label, str(opening.expected.date), f"in {span}, at this pace")]
