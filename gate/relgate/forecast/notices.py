"""Histories that break the forecast's assumptions, told in plain words."""

from relgate.notice import Notice
from relgate.series.series import Series


def history_notices(series: Series, dated: bool) -> tuple[Notice, ...]:
    middles = (series.edges[:-1] + series.edges[1:]) / 2
    if series.counts @ middles < series.total * series.end / 2:
        return ()
    return (Notice("no-growth", "Defects are not yet being found more slowly than before."),)
