"""A GitHub repository's defects."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import UTC, date, datetime

from relgate_connectors.cache import Cache
from relgate_connectors.github.activity import ActivityReader
from relgate_connectors.github.address import GitHubAddress
from relgate_connectors.github.issue_filter import IssueFilter, check_names, select, start_of
from relgate_connectors.github.issues import UNMARKED, Activity, parse_issue, read_from
from relgate_connectors.github.labels import closing_of, doubtful_marks_of_neglect
from relgate_connectors.github.listing import Issues
from relgate_connectors.github.refresh import IssueReader
from relgate_connectors.github.repository import read_repository, with_names_in_use
from relgate_connectors.http.client import Client
from relgate_connectors.json_values import Json, as_day, name_of, names_of
from relgate_connectors.options import ReadOptions
from relgate_connectors.progress import Progress
from relgate_connectors.pulled_with import binding_part
from relgate_connectors.records import Defect, DefectSet, Guess, Setting
from relgate_connectors.vocabulary import Vocabulary


class Pull:
    def __init__(self, http: Client, address: GitHubAddress, options: ReadOptions) -> None:
        self._began = datetime.now(UTC)
        self._http = http
        self._address = address
        self._options = options
        self._progress = Progress(f"github:{address.repository}", options.progress)
        self._vocabulary = Vocabulary(options.conventions)
        self._repository = read_repository(http, address.repository, options, self._vocabulary)
        self._selection = select(self._repository, options, self._vocabulary)
        self._of_all_time: Issues | None = None  # where the lists happened to hold them

    def defects(self) -> DefectSet:
        options, selection = self._options, self._selection
        cache = self._cache("github", selection, selection.milestones, str(selection.since))
        saved = cache.load()
        issues, is_unmarked, to_save = self._issues(saved if cache.path else None)
        repository = with_names_in_use(self._repository, issues.values(), options, self._vocabulary)
        check_names(repository, options)
        issues = {
            number: issue
            for number, issue in issues.items()
            if is_unmarked or self._may_be_defect(issue)
        }
        reader = ActivityReader(self._http, repository, issues, options, self._progress)
        activity = reader.read(saved)
        unsaved = cache.save({**_history_in(saved), **to_save, **reader.to_save})
        defects = self._parsed((issues[number], activity[number]) for number in issues)
        return DefectSet(
            origin=repository.origin,
            form="GitHub Issues",
            defects=defects,
            marked_by="all" if is_unmarked else "label",
            complete_until=self._began,
            query=options.query,
            conventions=binding_part(options.conventions),
            catalog=repository.catalog,
            has_history=reader.has_history,
            warnings=(*[UNMARKED] * is_unmarked, *reader.warnings, *unsaved),
            read_from=read_from(issues.values(), options),
            guesses=self._stale_fixes(defects, issues, activity),
        )

    def with_past(self, pulled: DefectSet, first_day: date) -> DefectSet:
        """The record counts reports, so it needs no events or comments."""
        since, is_unmarked = self._options.query.since, pulled.marked_by == "all"
        if self._selection.milestones is None and (since is None or since <= first_day):
            return replace(pulled, past=(), past_from=first_day)
        issues, unsaved = self._past_issues(first_day, is_unmarked)
        known = {defect.key for defect in pulled.defects}
        parsed = self._parsed(
            (issue, Activity(comments=None))
            for issue in issues.values()
            if is_unmarked or self._may_be_defect(issue)
        )
        start = start_of(first_day, self._options.timezone)
        past = tuple(
            it for it in parsed if it.key not in known and it.created >= (start or it.created)
        )
        return replace(
            pulled, past=past, past_from=first_day, warnings=(*pulled.warnings, *unsaved)
        )

    def _issues(self, saved: Json | None) -> tuple[Issues, bool, Json]:
        """The selected issues, whether the repository marks none, and what to cache."""
        selection = self._selection
        # A repository that marked no issue last time is read whole at once.
        if saved and saved.get("unmarked"):
            selection = replace(selection, labels=None)
        reader = self._reader(selection, saved)
        current = reader.read()
        found = list(filter(selection.holds, current.issues.values()))
        oldest = found or reader.oldest_issues()
        may_be_unmarked = not self._options.query.labels and _are_unmarked(oldest)
        if may_be_unmarked and selection.labels is not None:
            selection = replace(selection, labels=None)
            current = self._reader(selection, None if saved is None else {}).read()
        is_unmarked = may_be_unmarked and _are_unmarked(list(current.issues.values()))
        if current.is_whole and saved is None:
            self._of_all_time = current.issues
        issues = {number: it for number, it in current.issues.items() if selection.holds(it)}
        return issues, is_unmarked, {**current.to_save, "unmarked": is_unmarked}

    def _past_issues(self, first_day: date, is_unmarked: bool) -> tuple[Issues, tuple[str, ...]]:
        if self._of_all_time is not None:
            return self._of_all_time, ()
        labels = None if is_unmarked else self._selection.labels
        selection = replace(self._selection, labels=labels, milestones=None, needs_older=False)
        # The day moves on with every release, so one file serves for any later day.
        cache = self._cache("github-past", selection)
        saved = cache.load()
        if (saved_day := as_day(saved.get("first_day"))) and saved_day <= first_day:
            first_day = saved_day
        else:
            saved = {}
        # A day's margin, for a later run in another time zone.
        start = start_of(date.fromordinal(max(1, first_day.toordinal() - 1)), UTC)
        current = self._reader(
            replace(selection, since=start), saved if cache.path else None
        ).read()
        return current.issues, cache.save({**current.to_save, "first_day": first_day.isoformat()})

    def _stale_fixes(
        self, defects: Iterable[Defect], issues: Issues, activity: Mapping[str, Activity]
    ) -> tuple[Guess, ...]:
        keys: dict[str, list[str]] = {}
        for defect in defects:
            if defect.closed and self._vocabulary.outcome(defect.resolution)[0] == "fixed":
                number = defect.key.removeprefix("#")
                closing = closing_of(issues[number], activity[number].events)
                for label in doubtful_marks_of_neglect(defect.labels, closing, self._vocabulary):
                    keys.setdefault(label, []).append(defect.key)
        return tuple(
            Guess(
                f"Defects labelled {label!r} that a person closed as completed were taken as fixed",
                "accepted",
                tuple(keys[label]),
                (Setting("tracker", "housekeeping-labels", (label,)),),
            )
            for label in sorted(keys)
        )

    def _reader(self, selection: IssueFilter, saved: Json | None) -> IssueReader:
        conventions = self._options.conventions
        return IssueReader(
            self._http, self._repository, selection, conventions, saved, self._progress
        )

    def _cache(self, kind: str, selection: IssueFilter, *narrowing: object) -> Cache:
        marks = [selection.labels and sorted(selection.labels), selection.types]
        asked = [self._address.api_url, self._repository.name, *marks, *narrowing]
        return Cache.of(self._options.cache, kind, asked)

    def _may_be_defect(self, issue: Json) -> bool:
        labels = names_of(issue.get("labels"))
        if named := self._options.query.labels:
            wanted = {name.strip().casefold() for name in named}
            return any(label.strip().casefold() in wanted for label in labels)
        return self._vocabulary.may_be_defect_type(name_of(issue.get("type"))) or any(
            map(self._vocabulary.may_be_defect_label, labels)
        )

    def _parsed(self, issues: Iterable[tuple[Json, Activity]]) -> tuple[Defect, ...]:
        defects = (parse_issue(raw, self._options, self._vocabulary, it) for raw, it in issues)
        return tuple(sorted(filter(None, defects), key=lambda it: (it.created, it.key)))


def _are_unmarked(issues: list[Json]) -> bool:
    return bool(issues) and not any(it.get("labels") or it.get("type") for it in issues)


def _history_in(saved: Json) -> Json:
    return {name: saved[name] for name in ("events", "comments") if name in saved}
