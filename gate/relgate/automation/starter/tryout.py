"""What `init` learns by reading the source: a limit, the worst severity, and what is in doubt."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from relgate.automation.starter.blockers import Blockers, find_blockers
from relgate.backtesting.ship_days import USUAL_LIMIT, replay_ship_days
from relgate.errors import RelgateError, explained
from relgate.forecast.usual import GIVE_RELEASES
from relgate.history.build import build_history
from relgate.history.loading import Context, read_source, within_pull
from relgate.history.marking import Marking
from relgate.settings.rule_kinds import NEW, RESIDUAL
from relgate.settings.settings import Settings
from relgate_connectors.errors import SourceError
from relgate_connectors.records import DefectSet, Guess
from relgate_connectors.trackers import is_tracker
from relgate_connectors.vocabulary import Vocabulary

_TOKENS = ("GITHUB_TOKEN", "GH_TOKEN", "JIRA_TOKEN")
_MOST_SECONDS = 120
_LIMIT_FOR_A_SHEET = "10"
_LATER = "Run `relgate inspect` and `relgate backtest` once it can be."


@dataclass(frozen=True)
class Tryout:
    said: str
    rule: str = NEW.name
    limit: str = str(USUAL_LIMIT)
    blockers: Blockers | None = None  # None where no defects were read
    settled: tuple[Guess, ...] = ()  # the doubts whose first remedy the configuration takes


def try_out(settings: Settings, context: Context) -> Tryout:
    """Where the source can't be read, the usual limit."""
    if not settings.source:
        return Tryout("")
    if any(map(is_tracker, settings.source)) and not any(map(context.environ.get, _TOKENS)):
        return Tryout(f"The source was not read, as no token is set. {_LATER}")
    try:
        return _tried(settings, context)
    except (RelgateError, SourceError) as error:
        return Tryout(f"The source was not read: {explained(error).rstrip('.')}. {_LATER}")


def _tried(settings: Settings, context: Context) -> Tryout:
    # Every release is replayed, whichever one the configuration is for.
    whole = replace(settings, release=None, since=None, deadline=_MOST_SECONDS)
    source = read_source(whole, context, with_past=True)
    if not isinstance(source, DefectSet):
        return Tryout("", RESIDUAL.name, _LIMIT_FOR_A_SHEET)
    whole = within_pull(whole, source)
    history = build_history(
        source, replace(whole, unassigned=whole.unassigned or "ignore"), None, context.now
    )
    marking = Marking(source, whole, Vocabulary(whole.tracker))
    defects = tuple(it for it in source.defects if not marking.why_not(it.issue_type, it.labels))
    found = Tryout(
        f"Too few earlier releases are known to replay. Until three have been out for four weeks, "
        f"or you give their dates with {GIVE_RELEASES}, a limit such as {USUAL_LIMIT} is "
        "inconclusive.",
        blockers=find_blockers(replace(source, defects=defects), whole.tracker),
        settled=tuple(_to_settle(history.guesses, source, whole)),
    )
    days = replay_ship_days(source, whole, None, context.now, context.progress)
    return found if days is None else replace(found, said=days.advice, limit=days.recommended)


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
