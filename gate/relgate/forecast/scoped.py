"""The forecast for some severities or components, which borrows the whole release's shape."""

from dataclasses import dataclass

import numpy as np

from relgate.forecast.counts import mix_counts
from relgate.forecast.interface import Forecast, Outlook
from relgate.series.series import Series


@dataclass(frozen=True)
class _Share:
    whole: Forecast
    share: float
    spread: float

    def between(self, start: float, stop: float) -> Outlook:
        outlook = self.whole.between(start, stop)
        counts = np.array([outlook.quantile(level) for level in np.arange(0.01, 1, 0.02)])
        return mix_counts(counts * self.share, np.ones_like(counts), 1.0, self.spread)


def scoped_forecast(whole: Forecast, whole_series: Series, part: Series) -> Forecast:
    found = part.total + 0.5
    return _Share(whole, found / (whole_series.total + 1), found**-0.5)
