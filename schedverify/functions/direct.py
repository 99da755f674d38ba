"""Calling a user's functions directly, from a worker that does a whole stretch of a search.

That saves sending each instance to another process, which takes longer than most algorithms do.
The worker is expendable: at a crash it ends, and at a hang it is ended. Its work is then done again
with each call in a process of its own, which finds the instance and the cause.
"""

import gc
import mmap
import os
import time
from collections.abc import Callable
from contextlib import closing
from typing import Any, TypeVar

from schedverify.functions.serving import SubjectError, declined
from schedverify.isolation.pool import WorkerLost, Workers

T = TypeVar("T")

_LOOK_SECONDS = 0.1
_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000


class Pulse:
    """Memory that a worker shares with its parent, in which it notes each call of a function."""

    def __init__(self) -> None:
        # When the call under way is out of time, or 0 between calls; and the count of calls.
        self._cells = memoryview(mmap.mmap(-1, 16)).cast("d")

    @property
    def is_overdue(self) -> bool:
        """Whether a call has taken longer than it may."""
        return 0 < self._cells[0] < time.monotonic()

    @property
    def calls(self) -> int:
        """How many calls the latest piece of work has begun."""
        return int(self._cells[1])

    def during(self, work: Callable[..., T], *arguments: Any) -> T:
        """In the worker, return `work(*arguments)`, with every function called directly."""
        global pulse
        self._cells[0] = self._cells[1] = 0
        pulse = self
        gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
        try:
            return work(*arguments)
        finally:
            pulse = None

    def call(self, seconds: float, task: Callable[..., T], *arguments: object) -> T:
        """Return `task(*arguments)`, or end this process if a user's code crashes in it."""
        cells = self._cells
        cells[0], cells[1] = time.monotonic() + seconds, cells[1] + 1
        try:
            return task(*arguments)
        except SubjectError:
            raise
        except BaseException as error:
            if (own := declined(error)) is None:
                os._exit(1)
            raise own from None
        finally:
            cells[0] = 0

    def reset(self) -> None:
        """Forget the call of a worker that has ended."""
        self._cells[0] = 0


# That of this process, while it is a worker that calls functions directly.
pulse: Pulse | None = None


def directly(work: Callable[[], T]) -> T:
    """Return `work()`, computed in a worker that calls directly, or here if that is lost.

    The work must give the same result either way, and the result must pickle.
    """
    if pulse:
        return work()
    watched = Pulse()
    with closing(Workers(lambda: watched.during(work))) as workers:
        workers.submit(0)
        while not watched.is_overdue:
            for _, result in workers.finished(_LOOK_SECONDS):
                return work() if isinstance(result, WorkerLost) else result
    return work()
