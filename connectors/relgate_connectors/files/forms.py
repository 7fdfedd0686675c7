"""The kinds of table, and which of their columns a header names, whatever its wording."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import field
from enum import IntEnum
from functools import cache, lru_cache
from typing import NamedTuple

from relgate_connectors.files import headers
from relgate_connectors.immutable import immutable
from relgate_connectors.vocabulary import fold, folded_words

DATE = "date"

_MOST_WORDS = 8
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_WORD = re.compile(r"[^\W_]+|[#%]")
_ENDS_IN_DATE = re.compile(r"(.{3,})(?:date|datum)")  # opendate, Abschlussdatum
_FILLERS = "of|the|was|in|s|de|du|des|d|la|del|da|do|der|w|в"
_DATES = "date|dt|datetime|timestamp|ts|on|at|when|datum|am|fecha|el|data|em|le|дата"
_RELEASES = "release|releases|version|versions|versión|versão|wersja|wersji|версия|версии"

_WIDE = str.maketrans("（）［］：", "()[]:")
_UNIT = re.compile(r"[(\[]\s*((cpu|person)\W?)?(h|hrs?|hours?|utc|count|n|#)\s*[)\]]\s*$", re.I)
_COPY_NUMBER = re.compile(r"[._ ]?\d+\s*$")  # pandas and Excel number repeated headers
_NUMBER_SIGN = re.compile(
    r"[\s_-]*[#＃№]\s*$|(?:[\s_-]+(?i:no|nr|num|number|n[°º])|No|Number)\.?\s*$"
)
_NUMBERED = frozenset(
    {"key", "parent", "release", "fix_release", "priority", "severity", "component", "phase"}
    | {"interval", "week", "day", "milestone", "test", "cycle", "execution"}
)
_BRACKETED = re.compile(r"([^(]+)\((.+)\)\s*")
_REMARK = re.compile(r"([^(\[:\n]+)[(\[:\n](.+)", re.S)
# A list of choices or a format, unlike the "QA" of "Status (QA)".
_HINT = re.compile(r"[,;/|=]|\d|yy|\bor\b|^\W*(auto|required|optional|[A-Z]{2,3}T\b)", re.I)
# Their words mean something else in another order: "Spent time" is in hours.
_AS_LISTED = frozenset({"time_spent", "total_time_spent", "removal_hours", "log_work", "url"})


class Wording:
    """Words that mean the same, each group known by its first; and words that add nothing."""

    def __init__(self, synonyms: Iterable[str], fillers: str) -> None:
        self._meanings = dict.fromkeys(map(fold, fillers.split("|")), "")
        for group in synonyms:
            words = group.split("|")
            self._meanings |= dict.fromkeys(map(fold, words), words[0])
        self.meaning = lru_cache(maxsize=4096)(self._meaning)

    def _meaning(self, header: str) -> frozenset[str]:
        """The same for "Closing date of defect" as for "DateClosed". Empty for a sentence."""
        words = _WORD.findall(_HUMP.sub(" ", header))
        if len(words) > _MOST_WORDS:
            return frozenset()
        return frozenset(said for word in words for said in self._said(fold(word)) if said)

    def _said(self, word: str) -> tuple[str, ...]:
        if word in self._meanings:
            return (self._meanings[word],)
        joined = _ENDS_IN_DATE.fullmatch(word)
        for stem in (joined[1], joined[1].removesuffix("s")) if joined else ():
            if stem in self._meanings:
                return self._meanings[stem], DATE
        return (word,)


OF_SHEETS = Wording(
    (
        _DATES,
        _RELEASES,
        "defects|bugs|faults|failures|errors",
        "defect|bug|failure|error",  # "Defect no." is no number of defects
        "number|no|nr|num|#",
        "found|detected|discovered|reported",
        "cumulative|cum|cumul|cumulated|accumulated",
        "hours|hrs",
        "test|testing",
    ),
    _FILLERS,
)
OF_DEFECTS = Wording(
    (
        f"{_DATES}|time",
        _RELEASES,
        "created|create|creation|opened|open|opening|reported|report|reporting|raised|raise"
        "|submitted|submit|submission|logged|log|found|detected|detection|discovered|discovery"
        "|entered|entry|filed|identified|identification|observed|occurred|occurrence|registered|registration"
        "|création|ouverture|soumission|détection|erstellt|erstellung|gemeldet|meldung|creación"
        "|apertura|envío|detección|criação|abertura|utworzenia|wykrycia|создания|регистрации"
        "|обнаружения",
        "resolved|resolve|resolution|fixed|fix|solved|corrected|correction|résolution|résolu"
        "|behoben|lösung|resolución|corregida|corregido|resolução|corrigido|rozwiązania|решения"
        "|исправления",
        "closed|close|closing|closure|completed|complete|completion|done|finished|clôture"
        "|fermeture|geschlossen|abschluss|cierre|fechamento|conclusão|zamknięcia|закрытия",
        "cancelled|canceled|cancel|cancellation",
        "updated|update|modified|modification|changed|change|edited|änderung|actualización"
        "|atualização|modificação|aktualizacji|modyfikacji|обновления|изменения",
        "retested|retest|verified|verify|verification",
        "id|no|nr|num|number|#|ref|reference|identifier",
        "status|state|statut|état|estado|статус",
        "severity|sev|criticality",
        "priority|prio",
        "title|summary|subject|headline",
        "component|components|module|modules|subsystem",
        "affects|affected|affect",
        "target|planned|due|expected|estimated|est|eta|deadline|scheduled|forecast",
        "hours|hrs",
    ),
    f"{_FILLERS}|defect|bug|issue|ticket|problem|incident|anomaly|item|anomalie|defeito|defecto"
    "|ошибки|дефекта|błędu|current|actual|last|latest|dernière|última|level|name|system",
)


@immutable(eq=False)
class Form:
    name: str
    columns: Mapping[str, str]  # relgate's name -> what files call it, separated by "|"
    is_complete: Callable[[Collection[str]], bool]  # given the columns that a row names
    wanted: str = ""  # what to ask for when no header is found
    example: str = ""  # of a line under [columns] that may then help
    wording: Wording = OF_SHEETS
    at_a_pinch: Mapping[str, str] = field(default_factory=dict)  # names that may mean otherwise


def needs(*choices: str) -> Callable[[Collection[str]], bool]:
    """One column out of each of the choices."""
    return lambda columns: all(
        any(name in columns for name in choice.split("|")) for choice in choices
    )


def _lists_test_runs(columns: Collection[str]) -> bool:
    """Rows by component and severity repeat their hours, so they make a sheet of counts."""
    marks = "people|milestone" if "severity" in columns else "people|milestone|component"
    return needs("date", "time", "defects", marks)(columns)


_BUILT_IN = (
    Form("test runs", headers.TEST_RUNS, _lists_test_runs),
    Form(
        "defects",
        headers.DEFECTS,
        needs("created"),
        "'created' (a defect a row)",
        'created = "Opened"',
        OF_DEFECTS,
        headers.DEFECTS_AT_A_PINCH,
    ),
    Form(
        "counts",
        headers.COUNTS,
        needs("defects|cumulative_defects"),
        "'defects' (counts)",
        'defects = "Found"',
    ),
    Form("faults", headers.FAULTS, needs("removal_date", "removal")),
    Form("times", headers.TIMES, needs("gap|time"), "'gap' or 'time'"),
    Form(
        "effort",
        headers.EFFORT_LOG,
        needs("date", "hours|cumulative_hours"),
        "'date' and 'hours'",
        'hours = "Worked"',
    ),
    Form("releases", headers.RELEASES, needs("release", "date|released"), "'release' and 'date'"),
)
FORMS = {form.name: form for form in _BUILT_IN}
SOURCE_FORMS = ("test runs", "defects", "counts", "faults", "times")


class Certainty(IntEnum):
    LISTED = 0
    BY_WORDS = 1
    AT_A_PINCH = 2


class Match(NamedTuple):
    """Of two for one column, the lesser is the better."""

    certainty: Certainty
    preference: int
    column: str


@lru_cache(maxsize=4096)
def look_up(form: Form, header: str) -> Match | None:
    listed, by_words = _index(form)
    header = header.translate(_WIDE)
    plain = _UNIT.sub("", header)
    if match := listed.get(fold(header)) or listed.get(fold(plain)):
        return match
    original = _COPY_NUMBER.sub("", header)
    if field := custom_field(original):
        # A site has many custom fields that sound like a state or a date, and no two severities.
        return listed.get("severity") if names_severity(field) else None
    if (copy := listed.get(fold(original))) and copy.column in headers.MULTIPLE:
        return copy
    if match := by_words.get(form.wording.meaning(plain)):
        return match
    if match := _without_number_sign(form, header):
        return match
    return _without_hint(form, header) if form.name == "defects" else None


def names_severity(field: str) -> bool:
    return fold(field) in folded_words(headers.SEVERITY) or OF_DEFECTS.meaning(field) == {
        "severity"
    }


def custom_field(header: str) -> str | None:
    """The name within Jira's "Custom field (name)"."""
    parts = _BRACKETED.fullmatch(header.translate(_WIDE))
    return parts[2] if parts and fold(parts[1]) in folded_words(headers.CUSTOM_FIELD) else None


def _without_number_sign(form: Form, header: str) -> Match | None:
    """A "Release No." holds releases, but "Fault No." no counts, and "Fixed #" no dates."""
    bare = _NUMBER_SIGN.sub("", header)
    if bare == header or not (match := look_up(form, bare)) or match.column not in _NUMBERED:
        return None
    return match._replace(certainty=max(match.certainty, Certainty.BY_WORDS))


def _without_hint(form: Form, header: str) -> Match | None:
    """For "Status (Active, Resolved, Closed)" and "Date found (dd/mm/yyyy)"."""
    parts = _REMARK.fullmatch(header)
    if not parts or not _HINT.search(parts[2]) or not (match := look_up(form, parts[1].strip())):
        return None
    is_plan = match.column in headers.DATES and "target" in form.wording.meaning(parts[2])
    if is_plan or match.column in _AS_LISTED:
        return None
    return match._replace(certainty=max(match.certainty, Certainty.BY_WORDS))


@cache
def _index(form: Form) -> tuple[dict[str, Match], dict[frozenset[str], Match]]:
    listed: dict[str, Match] = {}
    by_words: dict[frozenset[str], Match] = {}
    for name, match in _names(form):
        listed.setdefault(fold(name), match)
        meaning = form.wording.meaning(name)
        is_vague = form.name == "defects" and _is_vague(match.column, meaning)
        if meaning and not (match.certainty or is_vague or match.column in _AS_LISTED):
            by_words.setdefault(meaning, match._replace(certainty=Certainty.BY_WORDS))
    return listed, by_words


def _is_vague(column: str, meaning: frozenset[str]) -> bool:
    """A bare "Report" or "Fix" is no date and no release, as "Fix date" and "Fixed in" are."""
    if column in headers.DATES:
        return DATE not in meaning
    return column in ("release", "fix_release") and meaning <= {"created", "resolved"}


def _names(form: Form) -> Iterator[tuple[str, Match]]:
    lists = {Certainty.LISTED: form.columns, Certainty.AT_A_PINCH: form.at_a_pinch}
    for certainty, columns in lists.items():
        for column, names in columns.items():
            for preference, name in enumerate(names.split("|")):
                yield name, Match(certainty, preference, column)
