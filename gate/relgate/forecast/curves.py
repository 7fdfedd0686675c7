"""The ensemble's growth curves: each shape, at each stage that a release could have reached."""

import numpy as np

from relgate.series.series import FloatArray

# Shape 1 is Goel–Okumoto; the higher ones are ever more S-shaped.
_WEIBULL_SHAPES = (1.0, 1.25, 1.6, 2.2, 3.0)
_LOG_LOGISTIC_SHAPES = (1.5, 1.9, 2.4, 3.3)
_ODDS_FOUND = np.exp(np.arange(-4, 13, 0.25))

_SHAPES = np.array([*_WEIBULL_SHAPES, *_LOG_LOGISTIC_SHAPES])
SHARE_FOUND = np.tile(_ODDS_FOUND / (1 + _ODDS_FOUND), len(_SHAPES))
HAS_LONG_TAIL = np.repeat(np.arange(len(_SHAPES)) >= len(_WEIBULL_SHAPES), len(_ODDS_FOUND))


def share_left(times: FloatArray) -> FloatArray:
    """The share of all defects still unfound, by curve and time; now is 1."""
    powers = times ** _SHAPES[:, None, None]
    odds = _ODDS_FOUND[:, None]
    weibull = np.exp(-np.log1p(odds) * powers[: len(_WEIBULL_SHAPES)])
    log_logistic = 1 / (1 + odds * powers[len(_WEIBULL_SHAPES) :])
    return np.concatenate([weibull, log_logistic]).reshape(len(SHARE_FOUND), len(times))
