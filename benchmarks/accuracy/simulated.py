"""Simulated histories of two kinds that the real data hardly has. They join every fit."""

import math
from collections.abc import Iterator

import numpy as np

from benchmarks.accuracy.histories import SETTINGS, Case, as_dated_defects
from relgate.backtesting.past import Observed
from relgate.history.build import Evidence
from relgate.history.loading import Context
from relgate_connectors.records import CountSheet

FAMILY = "simulated"


def fading_phases(seed: int, number: int = 135) -> Iterator[Case]:
    """Real phases end while defects still come, so alone they would teach a gate never to open."""
    random = np.random.default_rng(seed)
    for index in range(number):
        # In every third, the rows are so long that most defects come in the first.
        shape, life = 1 + index % 2, 10 if index % 3 else random.uniform(0.5, 2)
        rows = max(round(life * random.uniform(1.5, 6.5)), int(random.integers(5, 9)))
        days = random.gamma(shape, life / shape, 120).astype(int)
        counts = tuple(np.bincount(days, minlength=rows)[:rows].tolist())
        evidence = Evidence(CountSheet(FAMILY, "sheet", counts), SETTINGS, None, Context().now)
        history = evidence.history(evidence.target())
        yield Case(FAMILY, history, Observed(math.inf, int(np.sum(days >= rows))))


def long_use(seed: int, number: int = 40) -> Iterator[Case]:
    """One to two years of reports, at a rate that wanders and falls slowly or not at all."""
    random = np.random.default_rng(seed)
    for _ in range(number):
        days = int(random.integers(400, 730))
        wander = np.repeat(random.normal(0, 0.35, days), 40)[:days]
        rates = np.exp(wander - random.uniform(0, 1.5) * np.arange(days) / days)
        counts = random.poisson(rates / rates.sum() * random.uniform(120, 400))
        yield from as_dated_defects(FAMILY, counts.astype(float), (0.4, 0.6, 0.8), 1)
