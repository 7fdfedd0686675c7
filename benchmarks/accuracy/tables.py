"""Figures as the manual's tables show them."""

from collections.abc import Iterable, Sequence

from relgate.backtesting.result import Accuracy


def cell(found: Accuracy) -> str:
    return f"{found.coverage:.2f}, {found.score:.3f}"


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    for part in ([header, ["---"] * len(header)], rows):
        for row in part:
            print(f"| {' | '.join(row)} |", flush=True)
    print()


def share(truths: Sequence[bool]) -> str:
    return (
        f"{sum(truths)} of {len(truths)} ({100 * sum(truths) / len(truths):.0f} %)"
        if truths
        else ""
    )
