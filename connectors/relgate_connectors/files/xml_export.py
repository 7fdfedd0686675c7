"""Jira's XML export, read as the table that its CSV export would be."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from relgate_connectors.errors import SourceError
from relgate_connectors.files import headers, limits
from relgate_connectors.files.batches import Batch
from relgate_connectors.files.defect_table import read_defect_table
from relgate_connectors.files.forms import names_severity
from relgate_connectors.files.layout import Layout, named_fields
from relgate_connectors.files.limits import quoted
from relgate_connectors.files.table import Table
from relgate_connectors.files.text import Text
from relgate_connectors.options import ReadOptions
from relgate_connectors.vocabulary import fold

_SINGLE = ("key", "created", "resolved", "updated", "type", "status", "priority")
_REPEATED = {
    "component": "component",
    "release": "version",
    "fix_release": "fixVersion",
    "labels": "labels/label",
}
_MOST_VALUES = 1000  # of one field
_ITEM_DEPTH = 2  # under rss/channel


def read_xml(text: Text, options: ReadOptions) -> Batch:
    layout = Layout("defects", ("Issue key",), {"key": (0,)})
    table = Table(text.name, layout, True, warnings=[*text.warnings], row_word="item")
    custom = named_fields(options.conventions)
    total = None
    for element in _channel_children(text):
        if element.tag == "issue" and (stated := element.get("total", "")[:12]).isdecimal():
            total = int(stated)
        elif element.tag == "item":
            cells = list(_cells(element, custom))
            places: dict[str, tuple[int, ...]] = {}
            for place, (column, _) in enumerate(cells):
                places[column] = (*places.get(column, ()), place)
            row = [cell for _, cell in cells]
            table.append([row], [len(table) + 1], Layout("defects", (), places))
    for column, name in custom.items():
        if len(table) and column not in table:
            table.warn(f"no issue has the field {quoted(name)}, which the configuration names.")
    return replace(read_defect_table(table, options, "XML"), total=total)


def _cells(item: Element, custom: dict[str, str]) -> Iterator[tuple[str, str]]:
    for column in _SINGLE:
        if column != "priority" or "severity" not in custom:
            yield column, item.findtext(column, "")
    yield "title", item.findtext("summary") or item.findtext("title", "")
    yield "url", item.findtext("link", "")
    for owner in item.findall("assignee")[:1]:
        yield "assignee", "" if "-1" in owner.attrib.values() else owner.text or ""
    for resolution in item.findall("resolution")[:1]:
        yield "resolution", "Unresolved" if resolution.get("id") == "-1" else resolution.text or ""
    for category in item.findall("statusCategory")[:1]:
        yield "status_category", category.get("key", "")
    for spent in item.findall("timespent")[:1]:
        yield "time_spent", spent.get("seconds", "")
    for spent in item.findall("aggregatetimespent")[:1]:
        yield "total_time_spent", spent.get("seconds", "")
    for column, tag in (("issue_id", "key"), ("parent", "parent")):
        for element in item.findall(tag)[:1]:
            yield column, element.get("id", "")
    for column, path in _REPEATED.items():
        for value in islice(item.iterfind(path), 0 if column in custom else _MOST_VALUES):
            yield column, value.text or ""
    yield from _custom_cells(item, custom)


def _custom_cells(item: Element, custom: dict[str, str]) -> Iterator[tuple[str, str]]:
    for field in item.iterfind("customfields/customfield"):
        title = field.findtext("customfieldname", "")
        names = (fold(field.get("id", "")), fold(title))
        columns = [column for column, name in custom.items() if fold(name) in names]
        if not columns and "severity" not in custom and names_severity(title):
            columns = ["severity"]
        values = [value.text or "" for value in field.iterfind("customfieldvalues/*")] or [""]
        for column in columns:
            for value in values[: _MOST_VALUES if column in headers.MULTIPLE else 1]:
                yield column, value


def _channel_children(text: Text) -> Iterator[Element]:
    """Each is emptied once it has been read, so that a large export stays small in memory."""
    depth = 0
    try:
        for event, element in iterparse(text.stream, ("start", "end")):
            if event == "start":
                _check_start(element, depth, text.name)
            depth += 1 if event == "start" else -1
            if event == "end" and depth == _ITEM_DEPTH:
                yield element
                element.clear()
    except DefusedXmlException:
        raise SourceError(
            f"{text.name}: declares XML entities, which relgate does not expand and Jira does "
            "not write. Export it again."
        ) from None
    except ParseError as error:
        raise SourceError(
            f"{text.name}: the XML is damaged or cut short ({error}). Export it again."
        ) from None


def _check_start(element: Element, depth: int, origin: str) -> None:
    if depth == 0 and element.tag != "rss":
        raise SourceError(
            f"{origin}: not a Jira XML export; it begins with {quoted(element.tag)}, not 'rss'. "
            "Export as XML or CSV."
        )
    if depth >= limits.NESTING:
        raise limits.too_deep(origin)
