"""The time that is left for a lemma, and work in a child process under a hard limit.

Only the user's limit is one of wall time. Each slice of it is measured in processor time, so that
a busy machine does the same work, and reaches the same verdict if the limit allows.
"""

import contextlib
import gc
import signal
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any, TypeVar, cast

from schedverify.isolation.processes import Callee, OutOfTimeError

Result = TypeVar("Result")

_shared = ContextVar[Callee | None]("shared", default=None)


@contextlib.contextmanager
def one_child() -> Iterator[Callee]:
    """Give all the work in this block to one child, for as long as that one lives."""
    with contextlib.closing(Callee()) as own:
        before = _shared.set(callee := _shared.get() or own)
        try:
            yield callee
        finally:
            _shared.reset(before)


class Clock:
    """Ends after `seconds` of wall time.

    `last_note` is the last that the latest work gave to `note`, even if that work was stopped.
    """

    def __init__(self, seconds: float) -> None:
        self.deadline = time.monotonic() + seconds
        self.last_note: Any = None

    def left(self) -> float:
        return self.deadline - time.monotonic()

    def run(
        self, work: Callable[..., Result], *args: object, processor: float = 1e8, share: float = 1
    ) -> Result:
        """Return `work(*args)`, given so much processor time and this share of what is left."""
        with one_child() as callee:
            try:
                result = callee.call(_limited, work, args, processor, seconds=share * self.left())
            except OutOfTimeError:
                raise OutOfTimeError("the time ran out") from None
            finally:
                self.last_note = callee.last_note
        return cast(Result, result)


def _limited(work: Callable[..., Result], args: tuple[Any], processor: float) -> Result:
    from schedverify.lemmas.kernel.queries import start_afresh

    gc.disable()  # The work keeps nearly all that it builds, so one collection before it is enough.
    start_afresh()
    gc.collect(0)
    allow(processor)
    try:
        return work(*args)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def allow(seconds: float) -> None:
    """Give the work in this child so much processor time from now on, in place of what it had."""
    signal.setitimer(signal.ITIMER_PROF, min(max(seconds, 0.001), 1e8))
