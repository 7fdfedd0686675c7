"""The running count that a terminal shows during a pull."""

import threading
from collections import Counter
from collections.abc import Callable


class Progress:
    """Safe to share between threads."""

    def __init__(self, origin: str, show: Callable[[str], None] | None) -> None:
        self._origin = origin
        self._show = show or (lambda _: None)
        self._counts: Counter[str] = Counter()
        self._lock = threading.Lock()
        self._show(f"Reading {origin}")

    def add(self, things: str, count: int) -> None:
        with self._lock:
            self._counts[things] += count
            read = ", ".join(f"{number:,} {name}" for name, number in self._counts.items())
            self._show(f"Reading {self._origin}: {read}")
