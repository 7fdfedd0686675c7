"""What an effort log earns on the models' clock.

Running the same automated tests with the same result finds nothing new. Such a rerun counts only
on a day when a defect was found, and once a test. So the clock keeps step while defects come, and
no silence, however long, earns anything by reruns.
"""

from datetime import date, timedelta

import numpy as np

from relgate.history.series import BoolArray, FloatArray
from relgate_connectors.immutable import immutable
from relgate_connectors.records import EffortLog


@immutable(eq=False)
class LoggedEffort:
    """Running totals, at each midnight from the first day on."""

    run: FloatArray
    fresh: FloatArray  # without any rerun
    credited: FloatArray
    counts_tests: bool

    @property
    def has_reruns(self) -> bool:
        return bool(self.fresh[-1] < self.run[-1])


def logged_effort(log: EffortLog, first_day: date, had_defects: BoolArray) -> LoggedEffort:
    """`had_defects` has an entry for each day of the period."""
    days = [first_day + timedelta(days=day) for day in range(len(had_defects))]
    run, fresh, reruns = (
        np.array([by_day.get(day, 0.0) for day in days])
        for by_day in (log.hours, log.hours if log.fresh is None else log.fresh, log.reruns)
    )
    run, fresh, credited = (
        np.append(0, np.cumsum(each)) for each in (run, fresh, fresh + reruns * had_defects)
    )
    return LoggedEffort(run, fresh, credited, log.counts_tests)
