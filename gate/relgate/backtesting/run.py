"""The backtest from its settings to its result."""

import math
from collections.abc import Sequence
from dataclasses import replace

from relgate.backtesting.calibrate import calibrate
from relgate.backtesting.past import FIRST_LOOK_AT, Past
from relgate.backtesting.releases import PastRelease, find_releases, read_sources
from relgate.backtesting.replay import replay
from relgate.backtesting.result import (
    Backtest,
    Calibrated,
    FirstPass,
    Predictions,
    Record,
    ReleaseReplay,
    ReplayedRule,
    ShipDays,
    Skipped,
)
from relgate.backtesting.scoring import accuracy, pass_record, rule_text, summary, warnings
from relgate.backtesting.ship_days import replay_ship_days
from relgate.errors import RelgateError
from relgate.forecast.calibration import BUILT_IN_PRIORS
from relgate.forecast.forecaster import require_known_models
from relgate.forecast.usual import GIVE_RELEASES
from relgate.history.build import Evidence
from relgate.history.clock import Clock, find_horizon
from relgate.history.loading import Context, read_effort, within_pull
from relgate.releases.record import FEWEST_FOR_USUAL, FIRST_DAYS
from relgate.settings.rule_kinds import NEW, UNDISCOVERED
from relgate.settings.rules import Rule
from relgate.settings.settings import Settings
from relgate.wording import counted, listed, percent
from relgate_connectors.records import Dataset, DefectSet, EffortLog

_USUAL_RULE = Rule(UNDISCOVERED.name, 15)
_USUAL_CONFIDENCE = 0.9


def backtest(settings: Settings, context: Context) -> Backtest:
    _require_replayable(settings)
    if _asks_for_ship_days(settings):
        settings = settings.for_every_release()
    log, sources = read_effort(settings, context), read_sources(settings, context)
    ship_days = _ship_days(list(sources.values()), settings, log, context)
    if _asks_for_ship_days(settings):
        return _of_ship_days_alone(ship_days, settings, list(sources.values()))
    pasts, skipped = _pasts(find_releases(sources, settings, log, context.now))
    rule, confidence = _rule(settings), settings.confidence or _USUAL_CONFIDENCE
    releases: list[ReleaseReplay] = []
    for past in pasts:
        if context.progress:
            context.progress(f"Replaying {past.name} ({len(releases) + 1} of {len(pasts)})")
        releases.append(replay(past, rule, confidence, settings.every))
    cuts = [cut for release in releases for cut in release.cuts]
    gate = _record([cut.gate for cut in cuts], [each.gate for each in releases], releases)
    horizon = listed(list(dict.fromkeys(past.final.horizon.text for past in pasts)), 3, "or")
    replayed = ReplayedRule(rule.name, rule.threshold, rule_text(rule, horizon))
    return Backtest(
        summary=summary(gate, confidence),
        method=next(iter(settings.named_models), "ensemble"),
        prior=settings.prior,
        confidence=confidence,
        horizon=horizon,
        rule=replayed,
        gate=gate,
        lowest_aic=_record(
            [cut.lowest_aic for cut in cuts], [each.lowest_aic for each in releases], releases
        ),
        calibrated=_calibrated(pasts, settings, confidence) if settings.save_calibration else None,
        releases=tuple(releases),
        skipped=tuple(skipped),
        warnings=warnings(pasts, releases, settings, rule),
        ship_days=ship_days,
    )


def _asks_for_ship_days(settings: Settings) -> bool:
    """A limit relative to earlier ship days means nothing on other days."""
    if settings.save_calibration:
        return False
    has_dates = settings.releases not in (None, "none") and not settings.every
    return has_dates or any(rule.relative for rule in settings.all_rules)


def _ship_days(
    sources: Sequence[Dataset], settings: Settings, log: EffortLog | None, context: Context
) -> ShipDays | None:
    if len(sources) > 1 or not isinstance(source := sources[0], DefectSet):
        return None
    evidence = Evidence(source, within_pull(settings, source), log, context.now)
    return replay_ship_days(evidence, context.progress)


def _of_ship_days_alone(
    found: ShipDays | None, settings: Settings, sources: Sequence[Dataset]
) -> Backtest:
    if found is None:
        raise RelgateError(
            f"no ship day to replay. That takes the defects and dates of {FEWEST_FOR_USUAL + 1} "
            f"releases or more, each out for {FIRST_DAYS} days; give the dates with {GIVE_RELEASES}"
        )
    days, confidence = found.releases, settings.confidence or _USUAL_CONFIDENCE
    nothing = _record([], [], [])
    gate = replace(
        nothing,
        later=accuracy(each.later for each in days),
        horizon=accuracy(each.new for each in days),
    )
    clock = Clock("day", "day", 0, days_per_unit=1)
    horizon = find_horizon(settings.horizon, settings.field_time, clock, None).text
    held = (
        f"Forecast the day before shipping, the {percent(confidence)} bound on new defects held "
        f"for {gate.horizon.covered:,} of {counted(len(days), 'release')}."
    )
    return Backtest(
        summary=f"{found.advice} {held}",
        method=next(
            iter(settings.named_models), "record" if settings.prior == "auto" else "ensemble"
        ),
        prior=settings.prior,
        confidence=confidence,
        horizon=horizon,
        rule=ReplayedRule(
            NEW.name, math.nan, f"new defects in {horizon} within the limit {found.recommended}"
        ),
        gate=gate,
        lowest_aic=nothing,
        calibrated=None,
        releases=(),
        skipped=(),
        warnings=tuple(warning for source in sources for warning in source.warnings),
        ship_days=found,
    )


def _require_replayable(settings: Settings) -> None:
    require_known_models(settings)
    if len(set(settings.model)) > 1:
        raise RelgateError("a backtest replays one --model. Run it once for each")
    if settings.effort_curve not in ("observed", "none"):
        raise RelgateError("a backtest runs on the observed effort; leave out --effort-curve")
    if not settings.save_calibration:
        return
    if settings.named_models or settings.scope:
        raise RelgateError(
            "--save-calibration adjusts the ensemble's forecast of whole releases; leave out "
            "--model, --severity and --component"
        )
    if settings.prior not in BUILT_IN_PRIORS:
        raise RelgateError(
            "--save-calibration can't build on another calibration file; add --prior auto"
        )


def _pasts(releases: Sequence[PastRelease]) -> tuple[list[Past], list[Skipped]]:
    pasts, skipped = [], []
    for release in releases:
        past = Past(release)
        if not past.series.total:
            skipped.append(Skipped(past.name, "no defects"))
        elif past.series.total < min(FIRST_LOOK_AT):
            skipped.append(Skipped(past.name, f"only {counted(past.series.total, 'defect')}"))
        elif not past.cuts():
            skipped.append(Skipped(past.name, "too short to cut"))
        else:
            pasts.append(past)
    if not pasts:
        reasons = listed([f"{each.name}: {each.reason}" for each in skipped])
        raise RelgateError(
            f"nothing to replay ({reasons}). A backtest needs a past release with at least "
            f"{min(FIRST_LOOK_AT)} defects, found over some time"
        )
    return pasts, skipped


def _rule(settings: Settings) -> Rule:
    """The one that says most of the forecast alone, among those whose truth the data shows."""
    counts = (each for each in settings.all_rules if each.kind.forecasts and not each.kind.is_floor)
    return min(
        (rule for rule in counts if not (rule.scope or rule.relative)),
        key=lambda rule: (not rule.kind.needs_total, rule.kind.counts_open),
        default=_USUAL_RULE,
    )


def _record(
    made: Sequence[Predictions],
    passes: Sequence[FirstPass | None],
    releases: Sequence[ReleaseReplay],
) -> Record:
    units = {release.unit for release in releases}
    return Record(
        later=accuracy(each.later for each in made),
        horizon=accuracy(each.horizon for each in made),
        first_pass=pass_record(passes, units.pop() if len(units) == 1 else None),
    )


def _calibrated(pasts: Sequence[Past], settings: Settings, confidence: float) -> Calibrated:
    moments = [[past.at(position) for position in past.cuts()] for past in pasts]
    return calibrate(moments, settings.prior, confidence)
