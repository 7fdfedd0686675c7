"""Which of a site's fields hold an issue's severities and releases, and their values."""

import re
from collections.abc import Mapping
from dataclasses import field
from functools import cached_property

from relgate_connectors.immutable import immutable
from relgate_connectors.json_values import Json, name_of, names_of
from relgate_connectors.names import fold
from relgate_connectors.options import Conventions
from relgate_connectors.vocabulary import Vocabulary

# Data Center sends a sprint as the text of a Java object.
_SPRINT = re.compile(r"com\.atlassian\.greenhopper\..*?[\[,]name=(.*?)(?:,\w+=|\]$)", re.DOTALL)


@immutable
class SiteMetadata:
    """What an issue doesn't say of itself. All of it is optional."""

    url: str = ""
    field_ids: Mapping[str, str] = field(default_factory=dict)  # field name -> id
    categories: Mapping[str, str] = field(default_factory=dict)  # status id -> category key
    type_names: Mapping[str, str] = field(default_factory=dict)  # type id -> the name to report
    # Id -> name. Each team-managed project has a Severity of its own, so names repeat.
    field_names: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def severity_fields(self) -> dict[str, str]:
        """Id -> name."""
        names = {id_: name for name, id_ in self.field_ids.items()} | dict(self.field_names)
        is_severity = Vocabulary(Conventions()).is_severity_field
        return {id_: name for id_, name in sorted(names.items()) if is_severity(name)}

    def value(self, fields: Json, name: str | None) -> object:
        """Of the field with this name or id."""
        if name is None:
            return None
        if name in self.field_ids:
            return fields.get(self.field_ids[name])
        if name in fields:
            return fields[name]
        ids = (id_ for known, id_ in self.field_ids.items() if fold(known) == fold(name))
        return fields.get(next(ids, name.lower()))

    def severities(self, fields: Json, named: str | None) -> list[tuple[str, str]]:
        """Each field's name with each of its marks. A `named` field stands for all the others."""
        if named:
            return [(named, mark) for mark in names_of(self.value(fields, named))]
        return [
            (name, mark)
            for id_, name in (*self.severity_fields.items(), ("priority", "Priority"))
            for mark in names_of(fields.get(id_))
        ]


def sprint_name(value: object) -> str | None:
    match = _SPRINT.match(value) if isinstance(value, str) else None
    return match[1] if match else None


def release_names(value: object) -> tuple[str, ...]:
    """In versions, sprints, options, or a text such as "2.4, 2.5"."""
    if not isinstance(value, list):
        listed = isinstance(value, str) and not sprint_name(value)
        value = re.split(r"[,;\n]", str(value)) if listed else [value]
    return names_of([(sprint_name(it) or name_of(it)).strip() for it in value])
