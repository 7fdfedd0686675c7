"""How forecasts are marked against what came, and what the marks mean in plain words."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean, median

from relgate.backtesting.past import Past
from relgate.backtesting.result import (
    Accuracy,
    FirstPass,
    PassRecord,
    Prediction,
    Record,
    ReleaseReplay,
)
from relgate.forecast.counts import LEVELS, CountDistribution
from relgate.settings.rules import Rule
from relgate.settings.settings import Settings
from relgate.wording import counted, listed, number, percent

_ENOUGH_RELEASES = 10
_ONE_SIDED_5_PERCENT = 1.645


def predict(distribution: CountDistribution, actual: int, confidence: float) -> Prediction:
    quantiles = {level: distribution.quantile(level) for level in LEVELS}
    bound = distribution.quantile(confidence)
    return Prediction(
        quantiles={str(level): _whole(count) for level, count in quantiles.items()},
        bound=_whole(bound),
        actual=actual,
        covered=actual <= bound,
        score=fmean(loss(level, count, actual) for level, count in quantiles.items()),
    )


def loss(level: float, quantile: float, actual: int) -> float:
    """Twice the pinball loss of ln(1 + count). The true quantile has the least, on average."""
    miss = math.log1p(actual) - math.log1p(quantile)
    return 2 * max(level * miss, (level - 1) * miss)


def accuracy(predictions: Iterable[Prediction | None]) -> Accuracy:
    made = [each for each in predictions if each]
    if not made:
        return Accuracy(0, 0, None, None)
    covered = sum(each.covered for each in made)
    return Accuracy(len(made), covered, covered / len(made), fmean(each.score for each in made))


def pass_record(first_passes: Sequence[FirstPass | None], unit: str | None) -> PassRecord:
    passes = [each for each in first_passes if each]
    wrong = sum(each.wrong for each in passes)
    return PassRecord(
        releases=len(first_passes),
        passed=len(passes),
        wrong=wrong,
        wrong_share=wrong / len(passes) if passes else None,
        median_late=median(each.late for each in passes) if passes and unit else None,
        unit=unit,
    )


def _whole(count: float) -> float:
    return int(count) if math.isfinite(count) else count


def summary(gate: Record, confidence: float) -> str:
    record = gate.later if gate.later.cases else gate.horizon
    releases = gate.first_pass.releases
    if record.coverage is None:
        return (
            "The model gave no forecast on any of the days replayed, so there is nothing to "
            "score. Try another --model, or leave it out."
        )
    held = (
        f"The {percent(confidence)} bound held in {record.covered} of "
        f"{counted(record.cases, 'forecast')} on {counted(releases, 'release')}."
    )
    # One release's forecasts fail together, so the releases are the sample.
    chance = _ONE_SIDED_5_PERCENT * math.sqrt(confidence * (1 - confidence) / releases)
    if record.coverage < confidence - chance:
        return (
            f"{held} That is too seldom: don't trust this gate on such releases as it is. "
            "Try a higher --confidence, --prior campaign or --save-calibration."
        )
    if releases < _ENOUGH_RELEASES:
        return f"{held} With fewer than {_ENOUGH_RELEASES} releases, take that as a hint only."
    if record.coverage < confidence:
        return f"{held} That is less than promised, but within chance."
    return f"{held} It kept its promise."


def rule_text(rule: Rule, horizon: str) -> str:
    title = rule.kind.title.format(horizon=horizon)
    return f"at most {number(rule.threshold)} {title[0].lower()}{title[1:]}"


def warnings(
    pasts: Sequence[Past], releases: Sequence[ReleaseReplay], settings: Settings, rule: Rule
) -> tuple[str, ...]:
    said = []
    if doubts := [each.doubt for each in releases if each.doubt]:
        said.append(
            f"{counted(len(doubts), 'release')} met the rule but never passed, because of a doubt "
            f"about the data such as this: {doubts[-1]}"
        )
    if unfinished := [past.name for past in pasts if not past.complete]:
        said.append(
            f"Defects were still coming when the data ends, in {listed(unfinished)}. Forecasts "
            "for these are scored up to that end, and a pass that looks right may yet prove wrong."
        )
    if not settings.as_of:
        said += (
            f"The files are taken to be complete up to {day}, their newest date. "
            "If they were exported on another day, give it with --as-of."
            for day in (past.final.target.as_of for past in pasts)
            if day
        )
    if others := [each.id for each in settings.all_rules if each != rule]:
        said.append(f"One rule is replayed, on the whole release. Not replayed: {listed(others)}.")
    said += (
        each.message for past in pasts for each in past.final.warnings if each.code == "source"
    )
    return tuple(dict.fromkeys(said))
