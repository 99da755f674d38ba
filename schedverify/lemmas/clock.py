"""The time that is left for a lemma, and work in a child process under a hard limit.

Only the user's limit is one of wall time. Each slice of it is measured in processor time, so that
a busy machine does the same work, and reaches the same verdict if the limit allows.
"""

import contextlib
import gc
import math
import resource
import signal
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any, TypeVar, cast

from schedverify.isolation.processes import Callee, OutOfTimeError

Result = TypeVar("Result")

_shared = ContextVar[Callee | None]("shared", default=None)
_processor_deadline = math.inf  # in a child, for all of its present work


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
    """Ends after `seconds` of wall time, or once its children have used `processor` seconds.

    `last_note` is the last that the latest work gave to `note`, even if that work was stopped.
    """

    def __init__(self, seconds: float, processor: float = math.inf) -> None:
        self.deadline = time.monotonic() + seconds
        self.processor = processor
        self.last_note: Any = None

    def left(self) -> float:
        return self.deadline - time.monotonic() if self.processor > 0 else 0

    def run(
        self, work: Callable[..., Result], *args: object, processor: float = 1e8, share: float = 1
    ) -> Result:
        """Return `work(*args)`, given so much processor time and this share of what is left."""
        # A child's processor time is known only once it has ended.
        is_counted, before = self.processor < math.inf, _used_by_children()
        try:
            with contextlib.closing(Callee()) if is_counted else one_child() as callee:
                limits, seconds = (processor, self.processor), share * self.left()
                return cast(Result, callee.call(_limited, work, args, *limits, seconds=seconds))
        except OutOfTimeError:
            raise OutOfTimeError("the time ran out") from None
        finally:
            self.last_note = callee.last_note
            self.processor -= _used_by_children() - before


def _limited(work: Callable[..., Result], args: tuple[Any], first: float, in_all: float) -> Result:
    from schedverify.lemmas.kernel.queries import start_afresh

    global _processor_deadline
    gc.disable()  # The work keeps nearly all that it builds, so one collection before it is enough.
    start_afresh()
    gc.collect(0)
    _processor_deadline = time.process_time() + in_all
    allow(first)
    try:
        return work(*args)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def allow(seconds: float) -> None:
    """Give the work in this child so much processor time from now on, in place of what it had."""
    seconds = min(seconds, _processor_deadline - time.process_time(), 1e8)
    signal.setitimer(signal.ITIMER_PROF, max(seconds, 0.001))


def _used_by_children() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
