"""What `init` learns by reading the source: a limit, the worst severity, and what is in doubt."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from relgate.automation.starter.blockers import Blockers, find_blockers
from relgate.backtesting.result import ShipDays
from relgate.backtesting.ship_days import replay_ship_days
from relgate.errors import RelgateError, explained
from relgate.history.build import Evidence
from relgate.history.history import History
from relgate.history.loading import Context, read_evidence, within_pull
from relgate.history.marking import Marking
from relgate.releases.choice import LEAST_SHARE_NAMED
from relgate.settings.rule_kinds import NEW, RESIDUAL
from relgate.settings.settings import Settings
from relgate.settings.values import USUAL_LIMIT
from relgate_connectors.errors import SourceError
from relgate_connectors.immutable import immutable
from relgate_connectors.records import Defect, DefectSet, Guess
from relgate_connectors.trackers import is_tracker
from relgate_connectors.vocabulary import Vocabulary

_TOKENS = ("GITHUB_TOKEN", "GH_TOKEN", "JIRA_TOKEN")
_MOST_SECONDS = 120
_LIMIT_FOR_A_SHEET = "10"
_LATELY, _A_FEW_DAYS = 84, 5
_LATER = "Run `relgate inspect` and `relgate backtest` once relgate can read it."


@immutable
class Tryout:
    said: str = ""  # why the source was not read
    rule: str = NEW.name
    limit: str = str(USUAL_LIMIT)
    blockers: Blockers | None = None  # None where no defects were read
    settled: tuple[Guess, ...] = ()  # the doubts whose first remedy the configuration takes
    patterns: tuple[str, ...] = ()  # of its products, the one with the most defects first
    evidence: Evidence | None = None
    is_a_sheet: bool = False
    why_continuous: str = ""  # where the calendar suits it better than its releases


def try_out(settings: Settings, context: Context) -> Tryout:
    """Where the source can't be read, the usual limit."""
    if not settings.source:
        return Tryout()
    if any(map(is_tracker, settings.source)) and not any(map(context.environ.get, _TOKENS)):
        return Tryout(
            f"The source was not read, as no token is set (GITHUB_TOKEN or JIRA_TOKEN). {_LATER}"
        )
    try:
        return _tried(settings, context)
    except (RelgateError, SourceError) as error:
        return Tryout(f"The source was not read: {explained(error).rstrip('.')}. {_LATER}")


def _tried(settings: Settings, context: Context) -> Tryout:
    evidence = _read(settings, context)
    source, whole = evidence.source, evidence.settings
    if not isinstance(source, DefectSet):
        return Tryout("", RESIDUAL.name, _LIMIT_FOR_A_SHEET, is_a_sheet=True)
    history = evidence.history(evidence.chooser.whole(whole.as_of), with_record=False)
    marking = Marking(source, whole, Vocabulary(whole.tracker))
    defects = tuple(it for it in source.defects if not marking.why_not(it.issue_type, it.labels))
    is_chosen = settings.named_release or settings.release_pattern or settings.releases == "none"
    why_continuous = "" if is_chosen else _why_continuous(history, defects)
    drops_the_list = why_continuous and settings.releases
    return Tryout(
        blockers=find_blockers(replace(source, defects=defects), whole.tracker),
        settled=tuple(_to_settle(history.guesses, source, whole)),
        patterns=() if drops_the_list else tuple(evidence.chooser.patterns()),
        evidence=evidence,
        why_continuous=why_continuous,
    )


def _why_continuous(history: History, defects: Sequence[Defect]) -> str:
    shipped, today = history.target.product.shipped, history.source.as_of_day
    if not shipped:
        # Versions without dates are releases all the same, and only need their dates.
        named = sum(bool(it.releases or it.fix_releases) for it in defects)
        return "No releases were found" if named < LEAST_SHARE_NAMED * len(defects) else ""
    assert today is not None
    lately = {it.day for it in shipped if (today - it.day).days < _LATELY}
    is_frequent = len(lately) * _A_FEW_DAYS > _LATELY
    return f"You released on {len(lately)} of the last {_LATELY} days" if is_frequent else ""


def _read(settings: Settings, context: Context) -> Evidence:
    whole = replace(settings.for_every_release(), deadline=_MOST_SECONDS)
    return read_evidence(whole, context, with_past=True)


class Rehearsal:
    """Replays the earlier ship days under a configuration that is about to be written."""

    def __init__(self, tried: Tryout, context: Context) -> None:
        self._evidence, self._context = tried.evidence, context
        self._reads_otherwise = bool(tried.settled)  # then a tracker must be asked again

    def of(self, settings: Settings) -> ShipDays | None:
        if (read := self._evidence) is None:
            return None
        if self._reads_otherwise:
            self._evidence = read = _read(settings, self._context)
            self._reads_otherwise = False
        whole = within_pull(settings.for_every_release(), read.source)
        evidence = Evidence(read.source, whole, read.log, read.now)
        return replay_ship_days(evidence, self._context.progress)


def _to_settle(guesses: Sequence[Guess], source: DefectSet, settings: Settings) -> Iterator[Guess]:
    """A doubt that is left holds a pass only where it matters, so only the plain ones are taken."""
    vocabulary = Vocabulary(settings.tracker)
    is_snapshot = source.conventions and not any(map(is_tracker, settings.source))
    for guess in guesses:
        if guess.worst in ("top_of_scale", "this_release") or not guess.remedies:
            continue
        remedy = guess.remedies[0]
        if guess.worst == "open" and remedy.key == "accepted-resolutions":
            continue  # it would let a stale bot close blockers
        if is_snapshot and remedy.key.endswith("-statuses"):
            continue  # its statuses were read in the pull, and it refuses other readings
        if remedy.key == "defect-labels":
            labels = tuple(it for it in remedy.value if not _is_a_topic(it, source, vocabulary))
            if not labels:
                continue
            guess = guess._replace(remedies=(remedy._replace(value=labels),))
        yield guess


def _is_a_topic(label: str, source: DefectSet, vocabulary: Vocabulary) -> bool:
    """Counting "regression" where it mostly tags stories and tests would make defects of those."""
    are_requests = [
        vocabulary.is_request(it.issue_type) or any(map(vocabulary.is_wish, it.labels))
        for it in source.defects
        if label in it.labels
    ]
    return not vocabulary.is_defect_label(label) and 2 * sum(are_requests) > len(are_requests)
