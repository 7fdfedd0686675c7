"""What kind of history the ensemble takes this for: a test phase, or a release in use."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from relgate.forecast.calibration import BUILT_IN_PRIORS, Calibration, read_calibration
from relgate.forecast.curves import FITTED, Constants
from relgate.forecast.wave import Discovery, Waves, tested_calendar
from relgate.history.series import FloatArray, Series
from relgate.wording import counted
from relgate_connectors.immutable import immutable

_USUAL_WAVE_DAYS = 200.0  # for a sheet without dates
_CAMPAIGN_UNTIL_DAYS, _RELEASE_FROM_DAYS = 45.0, 120.0
SMALL_RELEASE = 50  # defects; fewer can't show long use, and may be only a prelude
_MOSTLY = 0.75
_HALF_A_WEEK = 3.5

_DESCRIPTIONS = {
    "campaign": "a test phase, where defects keep coming while testing goes on",
    "blend": "something between a test phase and a release in use",
    "release": "a release in use, whose reports dry up once they have begun to fall",
}


@immutable
class Prior:
    name: str
    description: str
    kind: str  # campaign, release, or auto to let the history decide
    days_per_unit: float | None  # of the series' calendar
    superseded_at: float | None = None  # on that calendar
    log_stretch: float = 0.0  # of all that is left, by a calibration
    constants: Constants = FITTED


@immutable(eq=False)
class Circumstances:
    """What the calendar says of each of some waves."""

    days: FloatArray
    least_memory: FloatArray  # as a share of the wave, so that a weekend is not taken for a fade
    superseded: FloatArray  # 1 once a later release has shipped
    maturity: FloatArray  # from 0, surely a test phase, to 1, old enough to be a release in use
    may_go_on: FloatArray  # 0 where the user says that it is a release


def choose_prior(
    choice: str,
    series: Series,
    age_days: float | None,
    dated: bool,
    superseded_at: float | None = None,
    constants: Constants = FITTED,
) -> Prior:
    """`choice` is auto, campaign, release, or the path of a calibration file."""
    if choice not in BUILT_IN_PRIORS:
        calibration = read_calibration(Path(choice))
        calibration.require_suits(series, dated, choice)
        base = choose_prior(calibration.base, series, age_days, dated, superseded_at, constants)
        return calibrated(base, calibration)
    kind = "campaign" if choice == "auto" and (series.on_effort or not dated) else choice
    days_per_unit = age_days / float(series.calendar_edges[-1]) if age_days else None
    prior = Prior(kind, "", kind, days_per_unit, superseded_at, constants=constants)
    name = _name(prior, series) if kind == "auto" else kind
    return replace(prior, name=name, description=_DESCRIPTIONS[name])


def _name(prior: Prior, series: Series) -> str:
    if series.end <= 0:
        return "campaign"
    now = np.array([len(series.counts)])
    chance = chance_of_release(*as_it_stood(series, now, prior), prior.constants)[0]
    return "release" if chance > _MOSTLY else "campaign" if chance < 1 - _MOSTLY else "blend"


def as_it_stood(
    series: Series, rows: NDArray[np.intp], prior: Prior
) -> tuple[Waves, Circumstances]:
    """The history after each of these numbers of rows."""
    ends, calendar = series.edges[rows], series.calendar_edges[rows]
    waves, none = Discovery.of(series).waves(ends), np.zeros(len(rows))
    days, least_memory = none + _USUAL_WAVE_DAYS, none
    if prior.days_per_unit is not None:
        days = prior.days_per_unit * tested_calendar(series)[rows] * waves.length / ends
        least_memory = _HALF_A_WEEK / days
    by_age = np.interp(np.log(days), np.log([_CAMPAIGN_UNTIL_DAYS, _RELEASE_FROM_DAYS]), [0, 1])
    later_release = math.inf if prior.superseded_at is None else prior.superseded_at
    return waves, Circumstances(
        days=days,
        least_memory=least_memory,
        superseded=none + (calendar >= later_release),
        maturity=by_age if prior.kind == "auto" else none + (prior.kind == "release"),
        may_go_on=none + (prior.kind == "auto"),
    )


def chance_of_release(waves: Waves, known: Circumstances, constants: Constants) -> FloatArray:
    """Age alone doesn't make a release: a large, even history is a system in long use."""
    log_odds = (
        constants.goes_on
        + constants.goes_on_by_unevenness * waves.unevenness
        + constants.goes_on_by_log_size * np.log(np.maximum(waves.total / SMALL_RELEASE, 1))
    )
    goes_on = known.may_go_on * (1 - moved_on(known, constants)) / (1 + np.exp(-log_odds))
    return np.asarray(known.maturity * (1 - goes_on))


def moved_on(known: Circumstances, constants: Constants) -> FloatArray:
    return known.superseded / (1 + math.exp(-constants.moved_on_log_odds))


def calibrated(prior: Prior, calibration: Calibration) -> Prior:
    return replace(
        stretched(prior, math.log(calibration.stretch)),
        name="calibrated",
        description=f"a history like your {counted(calibration.releases, 'past release')}",
    )


def stretched(prior: Prior, log_stretch: float) -> Prior:
    return replace(prior, log_stretch=prior.log_stretch + log_stretch)
