"""How every output words a watch."""

from collections.abc import Mapping

from relgate.outputs import facts
from relgate.outputs.rule_rows import defect_row
from relgate.outputs.tables.table import Sign
from relgate.results.watch import Watch, WatchStatus
from relgate.wording import counted, listed

SIGNS: Mapping[WatchStatus, Sign] = {
    "on-track": "pass",
    "alert": "blocked",
    "cannot-tell": "inconclusive",
}
LABELS: Mapping[WatchStatus, str] = {
    "on-track": "on track",
    "alert": "alert",
    "cannot-tell": "can't tell",
}
_MOST_NAMED = 5


def status_line(watch: Watch) -> str:
    subject = facts.clipped(watch.release or "The watch", 80)
    return f"{subject}: {LABELS[watch.status]}. {watch.summary}"


def whole_line(watch: Watch) -> str:
    """For a place that has room for one paragraph."""
    said = [status_line(watch), *watch.doubts, watch.cause]
    if watch.status == "alert" and watch.severe:
        keys = listed([each.key for each in watch.severe], _MOST_NAMED)
        said.append(f"Among them {counted(len(watch.severe), 'severe defect')}: {keys}.")
    return " ".join(filter(None, said))


def severe_lines(watch: Watch) -> list[str]:
    lines = [defect_row(each).text for each in watch.severe[:_MOST_NAMED]]
    more = len(watch.severe) - len(lines)
    return lines + [f"And {more:,} more, which the report and the JSON result list."] * bool(more)
