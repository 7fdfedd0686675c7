"""The sentences about a result's data that the terminal and the reports share."""

from collections import Counter
from collections.abc import Sequence

from relgate.history.history import Provenance
from relgate.policy.listing import ListedDefect
from relgate.policy.verdict import exit_code
from relgate.results.blockers import KnownIssue
from relgate.results.changes import MovedForecast
from relgate.results.result import Judged, Result, Study, WatchResult
from relgate.settings.rule_kinds import RESIDUAL
from relgate.settings.rules import Waiver
from relgate.settings.settings import flag
from relgate.wording import counted, listed, number, percent

_MOST_KNOWN_ISSUES = _MOST_KEYS = 10
_MOST_TITLES = 2
_OF_AGE = ("old-file", "old-snapshot")
_LEFT_OUT = {
    "not_a_defect": "not marked as defects",
    "other_label": "with other labels",
    "other_release": "of other releases",
    "no_release": "naming no release",
    "before_since": "closed or excluded before the period",
    "other_scope": "of other severities or components",
}
_DIRECTIONS = {
    "improving": "defects are coming less often, as growth models presume",
    "worsening": "defects are coming more often, so no estimate of the total can be trusted yet",
    "no-trend": "no clear change in the rate of defects, so treat every estimate with caution",
    "unknown": "too little data to tell",
}


def source_line(result: Study | WatchResult) -> str:
    source = result.source
    return ", ".join(filter(None, [f"{source.origin} ({source.form})", source.filter]))


def period_line(result: Study, with_hint: bool = True) -> str:
    source, data = result.source, result.data
    if source.as_of_day is None:
        return counted(result.observed.clock.now, data.calendar_unit)
    return f"{source.since} to {source.as_of_day}{_why_it_ends(source, with_hint)}"


def _why_it_ends(source: Provenance, with_hint: bool = True) -> str:
    hint = "; --as-of counts the quiet days since" if with_hint else ""
    ends = {
        "newest-record": f" (the newest defect{hint})",
        "pulled": f" {source.as_of:%H:%M %Z} (when it was pulled)",
    }
    return ends.get(source.as_of_basis or "", "")


def carried_over(result: Study) -> str:
    count = result.data.carried_over
    return f", and {count:,} carried over" if count else ""


def counted_line(result: Study) -> str:
    data = result.data
    states = [f"{data.fixed:,} fixed", f"{data.open:,} open"]
    if data.accepted:
        waived = ", waived" if result.settings.waive_accepted else ""
        states.append(f"{data.accepted:,} accepted (won't fix{waived})")
    return f"{counted(data.defects, 'defect')}{carried_over(result)}: {', '.join(states)}"


def reason_text(reason: str) -> str:
    return _LEFT_OUT.get(reason, reason.replace("_", " "))


def left_out_line(result: Study) -> str:
    reasons = {**result.data.excluded, **result.data.left_out}
    return ", ".join(f"{count:,} {reason_text(why)}" for why, count in reasons.items()) or "nothing"


def effort_line(result: Study) -> str | None:
    data = result.data
    parts = [] if data.test_hours is None else [f"{number(data.test_hours)} h of testing"]
    if (tests := result.observed.clock.executed_tests) is not None:
        parts = [counted(tests, "executed test")]
    if data.removal and data.removal_hours is not None:
        parts.append(f"{number(data.removal_hours)} h of fixing, {data.removal.description}")
    return "; ".join(parts) or None


def kang_line(result: Study) -> str | None:
    if result.kang is None:
        return None
    longer = percent(1 / result.kang.test_share - 1)
    return f"fixing adds {longer} to every hour of testing still to do (Kang's model)"


def schedule_line(result: Study) -> str | None:
    """What Kang's model adds to a study."""
    hours = result.data.test_hours
    if result.kang is None:
        if not result.data.removal_hours:
            return None
        why = "its curve has no estimate" if hours else "the test hours are not known"
        return f"Kang's model gives no schedule, as {why}."
    schedule, longer = result.kang.schedule, percent(1 / result.kang.test_share - 1)
    target = f"{percent(schedule.quality)} of all faults"
    if not schedule.test_time:
        return f"By Kang's model, {target} are found. Fixing adds {longer} to any further testing."
    return (
        f"By Kang's model, finding {target} takes {counted(schedule.test_time, 'more hour')} of "
        f"testing alone, or {number(schedule.working_time)} working hours with the fixing, "
        f"which adds {longer}."
    )


def forecast_line(result: Judged) -> str | None:
    forecast = result.forecast
    if forecast is None:
        return None
    hidden, parts = forecast.not_yet_found, []
    if hidden.estimate is not None and result.leads_with_total:
        bound = "" if hidden.bound is None else f" (up to {number(hidden.bound)})"
        parts.append(f"about {counted(hidden.estimate, 'defect')} not yet found{bound}")
    if (soon := forecast.new["0.5"]) is not None and not result.past:
        parts.append(f"about {soon:,} new in {result.horizon.text}")
    if forecast.failed_fixes >= 0.05:
        failed = counted(round(forecast.failed_fixes, 1), "failed fix", "failed fixes")
        parts.append(f"about {failed} unnoticed")
    return f"{listed(parts)}, {premise(result)}" if parts else None


def premise(result: Judged) -> str:
    """What the forecast takes for granted."""
    if not (result.is_by_record and result.past):
        return "if testing or use goes on as it has"
    if result.past.is_calendar:
        return "if deployments go on as they have"
    return f"as it shipped on {result.past.shipped}" if result.past.shipped else "if it ships today"


def record_lines(result: Judged) -> list[str]:
    """This release against the earlier ones. What the advice says already is left to it."""
    if result.past is None:
        return []
    advice, unusual = result.advice if isinstance(result, Result) else (), result.past.unusual
    is_news = unusual and not any(unusual in line for line in advice)
    return list(filter(None, [result.past.expectation, f"Unusual: {unusual}" if is_news else ""]))


def method_line(result: Judged) -> str | None:
    if (forecast := result.forecast) is None:
        return None
    if result.is_by_record and result.past:
        return f"from {result.past.basis}"
    if forecast.prior is None:
        return f"the {forecast.method} model alone"
    return f"a blend of growth curves, expecting {forecast.prior_description}"


def residual_line(result: Judged) -> str | None:
    if not result.forecast or not any(rule.kind is RESIDUAL for rule in result.rules):
        return None
    parts = ["not yet found", "open"]
    parts += [] if result.settings.waive_accepted else ["accepted"]
    parts += ["failed fixes"] if result.forecast.failed_fixes else []
    return f"faults left = {' + '.join(parts)}"


def data_rows(result: Study) -> dict[str, str | None]:
    rows = {
        "Source": source_line(result),
        "Period": period_line(result),
        "Counted": counted_line(result),
        "Left out": left_out_line(result),
        "Effort": effort_line(result),
    }
    if isinstance(result, Judged):
        efficiency = result.fix_efficiency
        rows |= {
            "Schedule": kang_line(result),
            "Fixes": efficiency.description if efficiency.p - efficiency.beta < 1 else None,
            "Forecast": forecast_line(result),
            "Method": method_line(result),
        }
    return rows


def watch_rows(result: WatchResult) -> dict[str, str | None]:
    watch, source, forecast = result.watch, result.source, None
    if (figure := watch.forecast) and figure.estimate is not None and watch.days:
        forecast = (
            f"about {counted(figure.estimate, 'defect')} in its first {number(watch.days)} days "
            f"and at most {number(figure.most)}, as it looked on its ship day"
        )
    return {
        "Release": watch.release
        and (f"{watch.release}, shipped on {watch.since}" if watch.since else None),
        "Forecast": forecast,
        "Source": source_line(result),
        "Up to": f"{source.as_of_day}{_why_it_ends(source)}" if source.as_of_day else None,
    }


def known_issue_lines(result: Judged) -> list[str]:
    issues = result.known_issues
    lines = [f"{it.key}{about_known_issue(it)}" for it in issues[:_MOST_KNOWN_ISSUES]]
    return lines + list(filter(None, [the_rest(len(issues) - len(lines))]))


def severity_tally(defects: Sequence[ListedDefect]) -> str:
    counts = Counter(clipped(it.severity, 30) for it in defects if it.severity)
    return listed([f"{count:,} {name}" for name, count in counts.items()])


def the_rest(more: int) -> str:
    return f"And {more:,} more, which the JSON result lists." if more > 0 else ""


def about_known_issue(issue: KnownIssue) -> str:
    why = "inherited from before this release"
    if issue.reason == "deferred":
        why = f"deferred, and planned for {issue.planned_for}"
    marks = ", ".join(filter(None, (issue.severity, why)))
    return f" ({marks}) {clipped(issue.title, 80)}".rstrip()


def next_steps(result: Result) -> list[str]:
    opening = result.plan.opening
    is_ahead = opening is not None and opening.status != "met" and not result.doubts
    is_ahead = is_ahead and not result.source.shipped
    return [*result.advice, opening.text] if opening and is_ahead else [*result.advice]


def age_line(result: Study) -> str:
    """That the data is old. It stands beside the verdict, and not among the warnings."""
    pairs = zip(result.warning_codes, result.warnings, strict=True)
    return " ".join(text for code, text in pairs if code in _OF_AGE)


def other_warnings(result: Study, but: Sequence[str] = ()) -> list[str]:
    pairs = zip(result.warning_codes, result.warnings, strict=True)
    return [text for code, text in pairs if code not in (*_OF_AGE, *but)]


def excuse_line(result: Result) -> str | None:
    """Says why a pipeline is green although the release did not pass."""
    settings = result.settings
    if result.verdict == "pass" or exit_code(result.verdict, settings):
        return None
    excuse = flag("report_only" if settings.report_only else "allow_inconclusive")
    return f"The pipeline goes on because of {excuse}."


def trend_line(result: Study) -> str:
    # The test spans the whole period, so a slow start hides a fall after the peak from it.
    is_past_peak = "no-growth" not in result.warning_codes and not result.settings.scope
    if result.trend.direction in ("worsening", "no-trend") and is_past_peak:
        return "no fall over the whole period, but defects have slowed since their peak"
    return _DIRECTIONS[result.trend.direction]


def clipped(text: str, most: int = 200) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def waiver_terms(waiver: Waiver) -> str:
    by = f" by {waiver.by}" if waiver.by else ""
    until = f"until {waiver.expires}" if waiver.expires else "for this run"
    return f"waived{by} {until}: {waiver.reason}"


def waiver_lines(result: Judged) -> list[str]:
    """Each waiver in use: what it admits, who gave it, and why."""
    known = {it.key: it for it in result.waived_defects}

    def subject(waiver: Waiver) -> str:
        if rules := [rule.called for rule in result.rules if rule.waiver == waiver]:
            return rules[0]
        if not waiver.defects or not known.keys() >= set(waiver.defects):
            return waiver.subject
        own = [known[key] for key in waiver.defects]
        if len(own) <= _MOST_TITLES and all(it.title for it in own):
            about = (": ".join(filter(None, [it.severity, it.title])) for it in own)
            pairs = zip(waiver.defects, about, strict=True)
            return listed([f"{key} ({clipped(text, 60)})" for key, text in pairs])
        return f"{waiver.subject} ({tally})" if (tally := severity_tally(own)) else waiver.subject

    return [f"{subject(waiver)}: {waiver_terms(waiver)}" for waiver in result.waivers]


def change_lines(result: Result) -> list[str]:
    if (changes := result.changes) is None:
        return []
    when = "At the last check" if changes.since == result.day else f"On {changes.since}"
    other = changes.release if changes.release != result.source.release else None
    verdict = changes.verdict + " (waived)" * changes.was_waived
    lines = [f"{when} the verdict{f' on {other}' if other else ''} was {verdict}."]
    lines += opened_and_closed(changes.opened, changes.closed)
    if changes.knows_defects and len(lines) == 1:
        lines.append("No defect that a rule counts has been opened or closed since.")
    return [*lines, *map(movement, changes.forecast)]


def opened_and_closed(opened: Sequence[str], closed: Sequence[str]) -> list[str]:
    groups = {"Opened or newly counted": opened, "Closed or no longer counted": closed}
    return [f"{what}: {listed(keys, _MOST_KEYS)}." for what, keys in groups.items() if keys]


def movement(forecast: MovedForecast) -> str:
    before, now = (
        "unknown" if it is None else percent(it) if forecast.is_chance else number(it)
        for it in (forecast.before.estimate, forecast.now.estimate)
    )
    moved = f"stays at {now}" if before == now else f"went from {before} to {now}"
    return f"{forecast.title}: the forecast {moved}."
