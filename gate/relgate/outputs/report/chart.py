"""A chart as plain geometry for the template's SVG, and the marks that several charts share."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import ClassVar, Literal

import numpy as np

from relgate.history.clock import Clock
from relgate.history.series import FloatArray, Series
from relgate.outputs.report.axes import Scale
from relgate.results.charts import Fan
from relgate.results.points import thinned
from relgate.results.result import Judged, Study
from relgate.settings.rule_kinds import RuleKind
from relgate_connectors.immutable import immutable

Values = Sequence[float] | FloatArray
Shape = Literal["line", "thin", "dashed", "dotted", "band", "bars", "dots"]
# The style sheet gives each its colour, for light and dark.
Tone = Literal["ink", "muted", "blue", "orange", "teal", "purple", "pink", "pass", "blocked"]
Guide = tuple[float, str, Tone]
Anchor = Literal["start", "middle", "end"]

_MOST_PROBES = 72
_MOST_TICK_LETTERS = 44  # that fit under a chart of half the page
_LABEL_ROW = 15  # pixels
_LABEL_ROOM = 18  # per cent of the width, on a phone


@immutable
class Mark:
    shape: Shape
    tone: Tone
    path: str
    name: str  # in the legend, unless empty


@immutable
class Label:
    x: float
    y: float
    text: str
    tone: Tone
    anchor: Anchor
    dx: int = 0
    dy: int = 0


@immutable
class Probe:
    """An area that shows its lines of text on hover."""

    inset: str  # as in CSS
    lines: Sequence[str]
    opens_left: bool = False


@dataclass
class Chart:
    """Built up by its drawing methods, which take values in the units of the axes."""

    kind: ClassVar[str] = "chart"

    title: str
    finding: str  # what it shows, in words: the caption and the text alternative
    x: Scale
    y: Scale
    wide: bool = False
    height: int = 220
    marks: list[Mark] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    probes: list[Probe] = field(default_factory=list)

    @property
    def x_ticks(self) -> list[tuple[float, str]]:
        return [(self.x.place(at), label) for at, label in self.x.marks]

    @property
    def y_ticks(self) -> list[tuple[float, str]]:
        return [(self._down(at), label) for at, label in self.y.marks]

    @property
    def is_crowded(self) -> bool:
        return sum(len(label) for _, label in self.x.marks) > _MOST_TICK_LETTERS

    @property
    def legend(self) -> list[Mark]:
        return [mark for mark in self.marks if mark.name]

    def line(
        self, xs: Values, ys: Values, tone: Tone, name: str = "", shape: Shape = "line"
    ) -> None:
        self._add(shape, tone, name, ["M" + "L".join(self._points(xs, ys))])

    def steps(self, xs: Values, ys: Values, tone: Tone, name: str = "") -> None:
        """Each value holds until the next x."""
        self.line(np.repeat(xs, 2)[1:], np.repeat(ys, 2)[:-1], tone, name)

    def dots(self, xs: Values, ys: Values, tone: Tone, name: str = "") -> None:
        self._add("dots", tone, name, (f"M{point}h.001" for point in self._points(xs, ys)))

    def band(self, xs: Values, lows: Values, highs: Values, tone: Tone, name: str = "") -> None:
        outline = self._points([*xs, *xs[::-1]], [*highs, *lows[::-1]])
        self._add("band", tone, name, ["M" + "L".join(outline) + "Z"])

    def bars(self, edges: Values, heights: Values, tone: Tone, name: str = "") -> None:
        floor, outlines = self._down(0), []
        for (left, right), height in zip(pairwise(map(self.x.place, edges)), heights, strict=True):
            gap = min(0.1 * (right - left), 0.4)
            if height:
                top = self._down(height)
                outlines.append(f"M{left + gap:.2f} {floor:g}V{top:g}H{right - gap:.2f}V{floor:g}Z")
        self._add("bars", tone, name, outlines)

    def uprights(self, guides: Sequence[Guide], at_foot: bool = False) -> None:
        """One or two labelled lines across the plot. Two labels stand back to back if they can."""
        shown = sorted(each for each in guides if self.x.holds(each[0]))
        places = [self.x.place(x) for x, _, _ in shown]
        leftward = [at > 100 - _LABEL_ROOM for at in places]
        if len(shown) == 2 and places[0] > _LABEL_ROOM:
            leftward[0] = True
        # The labels that point into the space between the two lines.
        inward = (not leftward[0]) + leftward[1] if len(shown) == 2 else 0
        collide = inward and places[1] - places[0] < 1.4 * inward * _LABEL_ROOM
        for index, (x, text, tone) in enumerate(shown):
            self.line([x, x], [self.y.low, self.y.high], tone, shape="dotted")
            row = _LABEL_ROW * index if collide else 0
            y, dy = (100, -8 - row) if at_foot else (0, _LABEL_ROW + row)
            anchor: Anchor = "end" if leftward[index] else "start"
            dx = -5 if leftward[index] else 5
            self.labels.append(Label(places[index], y, text, tone, anchor, dx, dy))

    def level(self, y: float, text: str, tone: Tone = "muted") -> None:
        if self.y.holds(y):
            self.line([self.x.low, self.x.high], [y, y], tone, shape="dotted")
            self.labels.append(Label(100, self._down(y), text, tone, "end", -4, -5))

    def write(self, x: float, y: float, text: str, tone: Tone, centred: bool = False) -> None:
        anchor: Anchor = "middle" if centred else "start"
        self.labels.append(Label(self.x.place(x), self._down(y), text, tone, anchor))

    def hover(self, xs: Values, texts: Sequence[Sequence[str]]) -> None:
        """Each text shows where its x is the nearest."""
        kept = thinned(len(texts), _MOST_PROBES)
        places = [min(max(self.x.place(xs[index]), 0), 100) for index in kept]
        borders = [0, *((left + right) / 2 for left, right in pairwise(places)), 100]
        for index, (left, right) in zip(kept, pairwise(borders), strict=False):
            inset = f"0 {100 - right:.1f}% 0 {left:.1f}%"
            self.probes.append(Probe(inset, texts[index], opens_left=left + right > 100))

    def hover_rows(self, texts: Sequence[Sequence[str]]) -> None:
        """For a chart of equal rows, from the top down."""
        for row, lines in enumerate(texts):
            above, below = row / len(texts), 1 - (row + 1) / len(texts)
            self.probes.append(Probe(f"{above:.1%} 0 {below:.1%}", lines, opens_left=True))

    def _down(self, y: float) -> float:
        return round(100 - self.y.place(y), 2)

    def _points(self, xs: Values, ys: Values) -> list[str]:
        pairs = zip(self.x.places(xs).tolist(), (100 - self.y.places(ys)).tolist(), strict=True)
        return [f"{x:g} {y:g}" for x, y in pairs if not math.isnan(y)]

    def _add(self, shape: Shape, tone: Tone, name: str, pieces: Iterable[str]) -> None:
        path = "".join(pieces)
        if path.strip("MZ"):
            self.marks.append(Mark(shape, tone, path, name))


def running_total(series: Series, per_interval: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Calendar positions from 0, and the sum up to each."""
    kept = thinned(series.edges.size)
    return series.calendar_edges[kept], np.append(0, np.cumsum(per_interval))[kept]


def mark_the_present(chart: Chart, clock: Clock, future: Fan, at_foot: bool = False) -> None:
    guides: list[Guide] = [(clock.now, "Now", "muted")]
    if future.ready:
        guides.append((clock.now + future.ready.calendar_time, "Ready", "pass"))
    chart.uprights(guides, at_foot)


def mark_the_limit(chart: Chart, result: Study, kind: RuleKind) -> None:
    """Of the rule on all the defects, if there is one."""
    for rule in result.rules if isinstance(result, Judged) else ():
        if rule.kind is kind and not rule.scope and math.isfinite(rule.threshold):
            chart.level(rule.threshold, f"Limit {kind.figure(rule.threshold)}", "ink")
