"""The verdict as JUnit XML, for a CI server's test view: a case for each rule and each doubt."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from relgate.outputs import facts, watch_words
from relgate.outputs.report.opener import title_of
from relgate.outputs.rule_rows import RuleRow, rule_rows
from relgate.results.result import Result, WatchResult
from relgate_connectors.plain_text import one_line

_MOST_DEFECTS = 20  # of one rule
_NOT_IN_XML = re.compile("[\ufffe\uffff]")
# Jenkins and GitLab attach the file that such a line of output names.
_ATTACHMENT = re.compile(r"\[\[(?=ATTACHMENT\|)", re.IGNORECASE)


def junit_text(result: Result | WatchResult) -> str:
    suite = Element("testsuite", name=_plain(f"relgate: {title_of(result)}"))
    if isinstance(result, WatchResult):
        _add_watch(suite, result)
    else:
        _add_verdict(suite, result)
    totals = {
        "tests": "testcase",
        "failures": "*/failure",
        "errors": "*/error",
        "skipped": "*/skipped",
    }
    counts = {name: str(len(suite.findall(path))) for name, path in totals.items()}
    suite.attrib.update(counts, time="0")
    del counts["skipped"]  # not in the schema of the outer element
    suites = Element("testsuites", {"name": "relgate", **counts})
    suites.append(suite)
    indent(suites)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(suites, encoding="unicode")}\n'


def _add_verdict(suite: Element, result: Result) -> None:
    properties = SubElement(suite, "properties")
    for name, value in {"Verdict": result.verdict, **facts.data_rows(result)}.items():
        if value:
            SubElement(properties, "property", name=name.lower(), value=_plain(value))
    for rule, row in zip(result.rules, rule_rows(result.rules), strict=True):
        _add_rule(suite, row, [it for it in result.advice if it.startswith(f"{rule.called}:")])
    for place, doubt in enumerate(result.doubts, 1):
        case = _add_case(suite, f"The data leave no doubt ({place})")
        _add_failure(case, "inconclusive", doubt, [])
    warnings = (f"Warning: {warning}" for warning in result.warnings)
    known = (f"Known issue: {line}" for line in facts.known_issue_lines(result))
    waivers = (f"Waiver of {line}" for line in facts.waiver_lines(result))
    watches = (f"After shipping: {watch_words.whole_line(it)}" for it in result.watches)
    said = (result.summary, *waivers, *facts.change_lines(result), *known, *watches, *warnings)
    SubElement(suite, "system-out").text = "\n".join(map(_plain, said))


def _add_watch(suite: Element, result: WatchResult) -> None:
    case, said = _add_case(suite, "watch"), watch_words.whole_line(result.watch)
    if result.status == "on-track":
        SubElement(case, "system-out").text = _plain(said)
    else:
        _add_failure(case, result.status, said, watch_words.severe_lines(result.watch))


def _add_rule(suite: Element, rule: RuleRow, advice: list[str]) -> None:
    """The case is named by the rule's id, so that its history survives a change of limit."""
    case = _add_case(suite, rule.id)
    outcome = f"{rule.full_name}: {rule.figure}. The limit is {rule.limit}."
    defects = [f"{it.text} {it.url}".rstrip() for it in rule.worst(_MOST_DEFECTS)]
    defects += filter(None, [rule.rest(_MOST_DEFECTS)])
    if rule.holds_the_gate:
        _add_failure(case, rule.sign, outcome, [*advice, *defects])
        return
    if rule.sign == "waived":
        why = f"It is {rule.waiver}" if rule.waiver else "It is met only by waiver."
        SubElement(case, "skipped", message=_plain(f"{outcome} {why}"))
    SubElement(case, "system-out").text = "\n".join(map(_plain, [outcome, *defects]))


def _add_case(suite: Element, name: str) -> Element:
    group = suite.attrib["name"]
    return SubElement(suite, "testcase", classname=group, name=_plain(name), time="0")


def _add_failure(case: Element, verdict: str, message: str, advice: list[str]) -> None:
    failure = SubElement(case, "failure", type=verdict, message=_plain(message))
    failure.text = "\n".join(map(_plain, [f"{verdict.upper()}: {message}", *advice]))


def _plain(text: str) -> str:
    return _ATTACHMENT.sub("[ [", _NOT_IN_XML.sub("", one_line(text)))
