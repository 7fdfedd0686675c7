"""Finding a table's header row: which kind of table it opens, and where its columns are."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from relgate_connectors.errors import SourceError, near_matches
from relgate_connectors.files import headers, limits
from relgate_connectors.files.date_syntax import looks_like_date
from relgate_connectors.files.forms import FORMS, Certainty, Form, Match, custom_field, look_up
from relgate_connectors.files.headers import EXECUTIONS
from relgate_connectors.files.limits import COLUMNS, mapping, quoted, quoted_list
from relgate_connectors.immutable import immutable
from relgate_connectors.options import Conventions, ReadOptions
from relgate_connectors.vocabulary import fold, folded_words

_LONGEST_HEADER = 200
_NAMING = frozenset({"key", "issue_id", "title"})
_RATING = frozenset({"status", "type", "priority", "severity", "resolution"})
_SYNONYMS = {"label": "labels", "issuetype": "type"}

Rows = Iterable[Sequence[str]]

CONVINCING = 4  # columns known by name; with fewer, a row may belong to a title or a summary
_SAMPLE = 5  # rows
_MOST_CELLS = 300


@immutable
class Layout:
    form: str
    header: tuple[str, ...]
    positions: Mapping[str, tuple[int, ...]]  # by relgate's name of the column
    guessed: frozenset[str] = frozenset()  # the columns whose header is on no list
    mapped: frozenset[str] = frozenset()  # those that the configuration names

    def heading(self, column: str) -> str:
        return self.header[self.positions[column][0]]

    @property
    def leftmost(self) -> int:
        return next((place for place, cell in enumerate(self.header) if cell), 0)

    @property
    def unread(self) -> dict[str, int]:
        """The place of each column that has no name of relgate's, by its header."""
        used = {place for places in self.positions.values() for place in places}
        return {cell: at for at, cell in enumerate(self.header) if cell and at not in used}

    @property
    def is_jira(self) -> bool:
        jira = folded_words(headers.JIRA_KEY) | folded_words(headers.JIRA_TYPE)
        return any(fold(self.header[places[0]]) in jira for places in self.positions.values())


def named_fields(conventions: Conventions) -> dict[str, str]:
    """The fields that the team names for relgate's columns."""
    fields = {
        "severity": conventions.severity_field,
        "release": conventions.found_in_field,
        "fix_release": conventions.fix_in_field,
        "phase": conventions.phase_field,
        "removal_hours": conventions.removal_field,
    }
    return {column: name for column, name in fields.items() if name}


class HeaderReader:
    """Knows the built-in headers, and those that the configuration names."""

    def __init__(self, options: ReadOptions, forms: Collection[Form | str]) -> None:
        given = (FORMS[form] if isinstance(form, str) else form for form in forms)
        self.forms = {form.name: form for form in given}
        self.is_source = "defects" in self.forms
        self.covariates = options.covariates
        self.ignored = frozenset(map(fold, options.conventions.ignored_columns))
        self._mapped = named_fields(options.conventions)
        self._mapped |= {self._column_name(name): field for name, field in options.columns.items()}

    def layout(self, row: Sequence[str]) -> Layout | None:
        """None unless the row is a header."""
        for form in self.forms.values() if len(row) <= COLUMNS else ():
            layout = self.partial_layout(form, row)
            if form.is_complete(layout.positions.keys()) and not _is_something_else(layout):
                return layout
        return None

    def partial_layout(self, form: Form, row: Sequence[str]) -> Layout:
        """Those of the form's columns that the row names."""
        header = tuple(cell.replace("\ufeff", "").strip(' \t"')[:_LONGEST_HEADER] for cell in row)
        mapped = {
            column: places
            for column, field in self._mapped.items()
            if column in form.columns and (places := _matches(field, header))
        }
        taken = {place for places in mapped.values() for place in places}
        found: dict[str, dict[Match, list[int]]] = {}
        for place, cell in enumerate(header):
            is_free = cell and place not in taken and fold(cell) not in self.ignored
            if is_free and (match := look_up(form, cell)) and match.column not in mapped:
                found.setdefault(match.column, {}).setdefault(match, []).append(place)
        if "severity" in mapped:  # it stands in place of the priority
            found.pop("priority", None)
        guessed = {name for name, matches in found.items() if min(matches).certainty}
        positions = {name: _chosen(name, matches) for name, matches in found.items()}
        return Layout(form.name, header, positions | mapped, frozenset(guessed), frozenset(mapped))

    def check_mapped(self, layout: Layout, origin: str) -> None:
        """A misspelt header in the configuration must not fall back on another column."""
        for column, field in self._mapped.items():
            if column not in self.forms[layout.form].columns or _matches(field, layout.header):
                continue
            if layout.form == "defects" or column not in layout.positions:
                raise SourceError(
                    f"{origin}: no column {quoted(field)}, which the configuration names for "
                    f"{column}. {near_matches(field, filter(None, layout.header))}"
                )

    def _column_name(self, name: str) -> str:
        # One [columns] table serves every file.
        forms = (EXECUTIONS, *(form.columns for form in (*FORMS.values(), *self.forms.values())))
        known = {fold(column): column for columns in forms for column in columns}
        if column := (known | _SYNONYMS).get(fold(name)):
            return column
        raise SourceError(
            f"[columns] in the configuration: relgate has no column {quoted(name)}. "
            'Write relgate\'s name first, as in created = "Opened". '
            + near_matches(name, known.values())
        )


def _chosen(column: str, matches: Mapping[Match, Sequence[int]]) -> tuple[int, ...]:
    if column in headers.GATHERED:
        return tuple(place for match in sorted(matches) for place in matches[match])
    best = min(matches)
    # "Date found" and "Date logged" say the same, yet are no copies of one column.
    return tuple(matches[best][: 1 if best.certainty and column not in headers.MULTIPLE else None])


def _is_something_else(layout: Layout) -> bool:
    """A caption such as "Created, 2026-03-01", or a sheet such as "Date found, Defects"."""
    columns, header = layout.positions.keys(), layout.header
    if len(columns) == 1 and any(cell[:1].isdigit() for cell in header):
        return True
    if layout.guessed and any(map(looks_like_date, header)):
        return True
    if layout.form != "defects":
        return False
    named, rated = not _NAMING.isdisjoint(columns), not _RATING.isdisjoint(columns)
    if "created" not in layout.guessed:
        return not (named or rated) and _has_counts(header)
    created = look_up(FORMS["defects"], layout.heading("created"))
    if created and created.certainty is Certainty.AT_A_PINCH:
        return not (named and rated) or _has_counts(header)
    return not named and _has_counts(header)


def _has_counts(header: Sequence[str]) -> bool:
    counts = (look_up(FORMS["counts"], cell) for cell in header)
    return any(match and match.column.endswith("defects") for match in counts)


def _matches(field: str, header: Sequence[str]) -> tuple[int, ...]:
    """Where a configured name stands, bare or as Jira's "Custom field (name)"."""
    wanted = fold(field)
    exact = tuple(place for place, cell in enumerate(header) if cell and fold(cell) == wanted)
    return exact or tuple(
        place
        for place, cell in enumerate(header)
        if (name := custom_field(cell)) and fold(name) == wanted
    )


class NoHeader(SourceError):
    """The file holds no table of the kinds that were sought."""


def find_header(rows: Rows, reader: HeaderReader) -> tuple[int, Layout] | None:
    """The first header row and its number. One lone word, which may be a title, comes last."""
    lone, first, data_began = None, None, False
    for number, row in enumerate(islice(rows, limits.TITLE_ROWS + 1), 1):
        if not any(row):
            continue
        if first and any(map(looks_like_date, row[:_MOST_CELLS])):
            break
        layout = reader.layout(row)
        if layout is None:
            data_began = lone is not None
        elif len(layout.positions) >= CONVINCING and (not first or layout.form == "defects"):
            return number, layout
        elif sum(map(bool, layout.header)) > 1:
            first = first or (number, layout)
            if layout.form == "defects" and not layout.guessed:
                break
        elif not data_began:
            lone = number, layout
    return first or lone


class _Candidate(NamedTuple):
    origin: str
    number: int
    form: Form
    layout: Layout
    below: Sequence[Sequence[str]]

    def likelihood(self) -> tuple[int, int]:
        words = (cell for cell in self.layout.header if cell and not cell[0].isdigit())
        known = len(self.layout.positions)
        return known if known > 1 else 0, sum(1 for _ in words)


def no_header(tables: Sequence[tuple[str, Rows]], reader: HeaderReader) -> SourceError:
    """`tables` are the sheets of a workbook, or the ways to split a text, each with its origin."""
    tops = [(origin, list(islice(rows, limits.TITLE_ROWS + _SAMPLE))) for origin, rows in tables]
    if any(len(row) > limits.COLUMNS for _, top in tops for row in top):
        return SourceError(
            f"{tops[0][0]}: more than the limit of {limits.COLUMNS:,} columns. Export fewer fields."
        )
    forms = [form for form in reader.forms.values() if form.wanted] or [*reader.forms.values()]
    wanted = ", or ".join(form.wanted for form in forms)
    candidates = [
        _Candidate(origin, number, form, reader.partial_layout(form, row), top[number:][:_SAMPLE])
        for origin, top in tops
        for number, row in enumerate(top[: limits.TITLE_ROWS + 1], 1)
        if any(row)
        for form in forms
    ]
    if not candidates:
        return NoHeader(f"{tops[0][0]}: no rows. Add a header with {wanted}, and the data.")
    best = max(candidates, key=_Candidate.likelihood)
    same_row = [it for it in candidates if it.layout.header == best.layout.header]
    # A list of defects that lacks its dates is not mended by taking its ids for counts.
    fitting = [it for it in same_row if it.likelihood() == best.likelihood()]
    line = next(filter(None, map(_mapping_that_completes, fitting)), None)
    if line:
        remedy = f"Rename a column, or put {line} under [columns] in the configuration."
    elif {"bugid", "changed"} <= set(map(fold, best.layout.header)):
        remedy = "In Bugzilla, add Opened under Change Columns, and export again."
    else:
        remedy = "Add such a header, or the column that it lacks."
    cells = quoted_list(filter(None, best.layout.header), most=15)
    return NoHeader(
        f"{best.origin}: no header row with {wanted}. The likeliest is row {best.number}: "
        f"{cells}. {remedy}"
    )


def _mapping_that_completes(candidate: _Candidate) -> str | None:
    form, layout = candidate.form, candidate.layout
    if not form.example or any(map(looks_like_date, layout.header)):
        return None
    lacking = (name for name in form.columns if form.is_complete({*layout.positions, name}))
    if (column := next(lacking, None)) is None:
        return None
    fits = looks_like_date if column in (*headers.DATES, "date") else _looks_like_number
    for header, place in islice(layout.unread.items(), _MOST_CELLS):
        cells = [row[place].strip() for row in candidate.below if place < len(row)]
        if any(cells) and all(map(fits, filter(None, cells))) and not _looks_like_number(header):
            return mapping(column, header)
    return None


def _looks_like_number(cell: str) -> bool:
    return cell.replace(",", "", 1).replace(".", "", 1).isdecimal()
