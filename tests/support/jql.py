"""Enough of JQL for the Jira stand-in to answer a search by its meaning."""

import operator
import re
from datetime import UTC, datetime

_TOKEN = re.compile(r'\s*("(?:\\.|[^"\\])*"|[!<>]?=|[<>(),]|[^\s"(),!<>=]+)')
_COMPARISONS = {">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt}
_FIELDS = {
    "project": "project",
    "issuetype": "issuetype",
    "type": "issuetype",
    "affectedversion": "versions",
    "fixversion": "fixVersions",
    "key": "key",
    "parent": "parent",
    "labels": "labels",
    "component": "components",
    "priority": "priority",
    "status": "status",
    "resolution": "resolution",
    "statuscategory": "statusCategory",
    "created": "created",
    "updated": "updated",
}
HIDDEN = "hidden fields"  # among an issue's fields: those that match nothing, not even EMPTY


class JqlError(Exception):
    pass


class Jql:
    """`matches(fields)` tells whether an issue is a result. An unknown field matches nothing."""

    def __init__(self, text, zone=UTC):
        self.unknown_fields = []
        self._zone = zone
        self._tokens = _TOKEN.findall(text)
        self.matches = self._either()
        if self._tokens and [word.lower() for word in self._tokens[:2]] != ["order", "by"]:
            raise JqlError(f"Expecting either 'OR' or 'AND' but got '{self._tokens[0]}'.")

    def _take(self, word=None):
        if word is None and not self._tokens:
            raise JqlError("The query ends too early.")
        if word is None or (self._tokens and self._tokens[0].lower() == word):
            return self._tokens.pop(0)
        return None

    def _either(self):
        parts = [self._both()]
        while self._take("or"):
            parts.append(self._both())
        return lambda fields: any(part(fields) for part in parts)

    def _both(self):
        parts = [self._clause()]
        while self._take("and"):
            parts.append(self._clause())
        return lambda fields: all(part(fields) for part in parts)

    def _clause(self):
        if self._take("("):
            inner = self._either()
            if not self._take(")"):
                raise JqlError("Expecting ')'.")
            return inner
        name, relation = self._value(), self._take().lower()
        if (field := _FIELDS.get(name.lower())) is None:
            self.unknown_fields.append(name)
        if relation in _COMPARISONS:
            bound, holds = self._time(self._value()), _COMPARISONS[relation]
            return lambda fields: holds(datetime.fromisoformat(fields[field]), bound)
        if relation == "is":
            wanted = bool(self._take("not"))
            self._take()
            return _unless_hidden(field, lambda fields: bool(fields.get(field)) == wanted)
        if relation not in ("=", "!=", "in"):
            raise JqlError(f"Expecting an operator but got '{relation}'.")
        values = {
            value.lower() for value in (self._list() if relation == "in" else [self._value()])
        }
        return _unless_hidden(
            field, lambda fields: bool(_names(fields, field) & values) != (relation == "!=")
        )

    def _list(self):
        self._take("(")
        values = [self._value()]
        while self._take(","):
            values.append(self._value())
        self._take(")")
        return values

    def _value(self):
        token = self._take()
        return re.sub(r"\\(.)", r"\1", token[1:-1]) if token.startswith('"') else token

    def _time(self, text):
        if text.isdecimal():
            return datetime.fromtimestamp(int(text) / 1000, UTC)
        return datetime.fromisoformat(text).replace(tzinfo=self._zone)


def _unless_hidden(field, matches):
    return lambda fields: field not in fields.get(HIDDEN, ()) and matches(fields)


def _names(fields, field):
    value = fields["status"][field] if field == "statusCategory" else fields.get(field)
    items = value if isinstance(value, list) else [value] if value else []
    return {
        str(name).lower()
        for item in items
        for name in (item.values() if isinstance(item, dict) else [item])
    }
