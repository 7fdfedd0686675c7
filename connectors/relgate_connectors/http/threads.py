"""Requests in the background, on threads that never keep a failed or interrupted run alive."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from functools import partial
from queue import SimpleQueue
from typing import TypeVar

_WORKERS = 4

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def in_background(work: Callable[[], _Result]) -> Future[_Result]:
    outcome: Future[_Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome


def side_by_side(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
    """The results in order. The first failure is raised at once, and no more work is begun."""
    finished: SimpleQueue[Future[_Result]] = SimpleQueue()
    started: list[Future[_Result]] = []
    for item in items:
        if len(started) >= _WORKERS:
            finished.get().result()
        started.append(in_background(partial(work, item)))
        started[-1].add_done_callback(finished.put)
    for _ in started[:_WORKERS]:
        finished.get().result()
    return [outcome.result() for outcome in started]
