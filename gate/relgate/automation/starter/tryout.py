"""What `init` learns by reading the source: a limit, the worst severity, and what is in doubt."""

from dataclasses import dataclass, replace

from relgate.backtesting.ship_days import USUAL_LIMIT, replay_ship_days
from relgate.errors import RelgateError, explained
from relgate.forecast.usual import GIVE_RELEASES
from relgate.history.loading import Context, read_source, within_pull
from relgate.results.inspection import inspect_dataset
from relgate.settings.rule_kinds import NEW, RESIDUAL
from relgate.settings.settings import Settings
from relgate_connectors.errors import SourceError
from relgate_connectors.plain_text import one_line
from relgate_connectors.records import DefectSet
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
    blockers: tuple[str, ...] = ()  # the worst severity in use, and any that is worse still
    settling: str = ""  # TOML that settles the doubts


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
    inspection = inspect_dataset(
        source, replace(whole, unassigned=whole.unassigned or "ignore"), context.now
    )
    doubts = "".join(f"# {one_line(each.about)}.\n" for each in inspection.doubts)
    found = Tryout(
        f"Too few earlier releases are known to replay. Until three have been out for four weeks, "
        f"or you give their dates with {GIVE_RELEASES}, a limit such as {USUAL_LIMIT} is "
        "inconclusive.",
        blockers=_blockers(source, whole),
        settling=inspection.configuration and f"\n{doubts}{inspection.configuration}",
    )
    days = replay_ship_days(source, whole, None, context.now, context.progress)
    return found if days is None else replace(found, said=days.advice, limit=days.recommended)


def _blockers(source: DefectSet, settings: Settings) -> tuple[str, ...]:
    vocabulary = Vocabulary(settings.tracker)
    if not (seen := {mark for each in source.defects for mark in each.severities}):
        return ()
    listed = {*seen, *source.catalog.severities}
    rank, known = vocabulary.severity_rank, vocabulary.known_severities(listed)
    worst = min(map(rank, filter(vocabulary.is_severe, listed)), default=0)
    names = (it for it in sorted(known) if vocabulary.is_severe(it) and rank(it) <= worst)
    return tuple({name.casefold(): name for name in names}.values())
