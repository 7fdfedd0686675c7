"""A backtest for the terminal."""

from relgate.backtesting.result import (
    Accuracy,
    Backtest,
    FirstPass,
    PassRecord,
    Record,
    ReleaseReplay,
)
from relgate.outputs.terminal import wrapped
from relgate.outputs.text_table import ABSENT, decimals, figure, table
from relgate.wording import counted, listed, number, percent

_MOST_RELEASES_SHOWN = 15


def backtest_text(result: Backtest) -> str:
    blocks = [wrapped("", result.summary), _comparison(result), _releases(result), _notes(result)]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _comparison(result: Backtest) -> list[str]:
    names = [
        "All later defects: bound held",
        "  score",
        "Within the horizon: bound held",
        "  score",
        "Releases that passed",
        "  wrongly",
        "  median lateness",
    ]
    rows = zip(names, _column(result.gate), _column(result.lowest_aic), strict=True)
    lines = [("", f"This gate ({result.method})", "Lowest AIC"), *rows]
    width = max(len(gate) for _, gate, _ in lines) + 3
    return [f"  {name:33}{gate:{width}}{usual}" for name, gate, usual in lines]


def _column(record: Record) -> list[str]:
    return [*_accuracy(record.later), *_accuracy(record.horizon), *_passes(record.first_pass)]


def _accuracy(accuracy: Accuracy) -> list[str]:
    return [_share(accuracy.covered, accuracy.cases), decimals(accuracy.score)]


def _passes(record: PassRecord) -> list[str]:
    late = ABSENT
    if record.median_late is not None and record.unit:
        late = counted(record.median_late, record.unit)
    return [f"{record.passed} of {record.releases}", _share(record.wrong, record.passed), late]


def _share(count: int, among: int) -> str:
    return f"{percent(count / among)} ({count} of {among})" if among else ABSENT


def _releases(result: Backtest) -> list[str]:
    shown, heading = list(result.releases), "Each release"
    if len(shown) > _MOST_RELEASES_SHOWN:
        shown = [each for each in shown if each.gate and each.gate.wrong][:_MOST_RELEASES_SHOWN]
        heading = "Wrong passes (--json has every release)"
    if not shown:
        return []
    header = ("", "Defects", "Bound held", "First pass", "True figure", "Outcome")
    return [heading, *table(header, [_row(release) for release in shown])]


def _row(release: ReleaseReplay) -> list[str]:
    made = [cut.gate.later for cut in release.cuts if cut.gate.later]
    held = f"{sum(each.covered for each in made)} of {len(made)}" if made else ABSENT
    start = [release.name, number(release.defects), held]
    if (first := release.gate) is None:
        return [*start, "never", ABSENT, ABSENT]
    when = str(first.day) if first.day else f"{release.unit} {figure(first.position)}"
    return [*start, when, number(first.actual), _outcome(first, release)]


def _outcome(first: FirstPass, release: ReleaseReplay) -> str:
    if first.wrong:
        return "wrong"
    if not release.complete:
        return "right so far"
    return f"right, {counted(first.late, release.unit)} late" if first.late else "right, on time"


def _notes(result: Backtest) -> list[str]:
    skipped = [f"{each.name} ({each.reason})" for each in result.skipped]
    rows = [
        ("Rule", f"{result.rule.text}; a pass is wrong if the true figure was higher"),
        ("Horizon", result.horizon),
        ("Score", "how far the forecasts lay from the truth; lower is better"),
        ("Lowest AIC", "the usual practice: fit seven curves and trust the best one's number"),
        ("Skipped", listed(skipped)),
        ("Calibration", result.calibrated.text if result.calibrated else ""),
        *(("Warning", warning) for warning in result.warnings),
    ]
    return [line for label, text in rows if text for line in wrapped(label.ljust(13), text)]
