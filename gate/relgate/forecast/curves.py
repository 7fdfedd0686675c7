"""The ensemble's growth curves: each shape, at each stage that a release could have reached.

`python -m benchmarks.accuracy DATA --write` rewrites `FITTED`, so it stays last in this file.
"""

import numpy as np

from relgate_connectors.immutable import immutable

# Bins by their distance from now, as a share of the wave. The latest are the finest.
LAGS = np.append(0, np.geomspace(0.004, 1, 32))
WIDTHS, MIDDLES = np.diff(LAGS), (LAGS[:-1] + LAGS[1:]) / 2

# Minus the logarithm of the share left: from a tenth of the defects found to all of them.
_STAGES = np.geomspace(0.1, 40, 26)
_WEIBULL_SHAPES = (1, 2)  # Goel–Okumoto, and the S-shaped Rayleigh curve

# The first curve is a steady rate.
SHAPE = np.append(0, np.repeat(_WEIBULL_SHAPES, len(_STAGES)))
_STAGE = np.append(0, np.tile(_STAGES, len(_WEIBULL_SHAPES)))
SHARE_FOUND = -np.expm1(-_STAGE)
DECAY = SHAPE * _STAGE  # today's rate over the defects left, per length of the wave

_LEFT = np.exp(_STAGE[1:, None] * (1 - (1 - LAGS) ** SHAPE[1:, None]))  # in units of today's
# The defects that each curve puts in each bin, if today's rate is one per length of the wave.
EXPECTED = np.vstack([WIDTHS, np.diff(_LEFT) / DECAY[1:, None]])
FALL_FROM_PEAK = 1 - 1 / np.maximum((EXPECTED / WIDTHS).max(axis=1), 1)


@immutable
class Constants:
    # A test phase.
    test_spread: float  # of the logarithm of the coming rate beyond chance, after 100 defects
    test_spread_power: float  # it falls as this power of their number
    fade_doubt: float  # a curve's prior weight is 1 + its decay, to minus this power
    log_burst_discount: float  # each unit of roughness above 1 weakens the evidence this much
    log_least_decay: float  # per length of the wave: even a steady phase fades in the end
    log_test_clumps: float  # a lull leaves room for this many more clumps of defects

    # A release in use.
    rate_spread: float  # as `test_spread`, at any size
    found_power: float  # a curve's prior weight is its share found to this power
    log_unseen: float  # a quiet spell leaves room for this part of one more defect
    log_decay_kept: float  # a tail is longer than its curve's: this much of the decay goes on
    log_drying: float  # the decay that a fall from the peak adds, in a wave one year long
    drying_power: float  # and how that grows with the wave's length
    prelude_power: float  # a small history may be only a prelude: its tail is longer by this power
    tail_spread: float  # of the logarithm of how long the tail lasts
    moved_on_log_odds: float  # how far a later release stands in for a fall from the peak

    # The log-odds that an old history of dated defects goes on as a test phase does.
    goes_on: float
    goes_on_by_unevenness: float
    goes_on_by_log_size: float


FITTED = Constants(
    test_spread=0.56,
    test_spread_power=0.1,
    fade_doubt=3.61,
    log_burst_discount=-0.41,
    log_least_decay=-0.53,
    log_test_clumps=0.28,
    rate_spread=0.62,
    found_power=2.89,
    log_unseen=-1.61,
    log_decay_kept=-0.96,
    log_drying=1.13,
    drying_power=0.75,
    prelude_power=1.12,
    tail_spread=0.74,
    moved_on_log_odds=0.86,
    goes_on=-1.52,
    goes_on_by_unevenness=-13.13,
    goes_on_by_log_size=1.87,
)
