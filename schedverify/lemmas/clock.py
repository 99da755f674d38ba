"""The time that is left for a lemma, and work in a child process under a hard limit.

Only the user's limit is one of wall time. Each slice of it is measured in processor time, so that
a busy machine does the same work, and reaches the same verdict if the limit allows.
"""

import gc
import math
import mmap
import pickle
import resource
import signal
import time
from collections.abc import Callable
from typing import Generic, TypeVar

from schedverify.errors import LimitError
from schedverify.isolation.processes import run_in_child

Result = TypeVar("Result")


class OutOfTimeError(LimitError):
    """Work was stopped at its limit of time."""


class Checkpoint(Generic[Result]):
    """The last value that a child saved, which its parent can read even if it was stopped."""

    def __init__(self, first: Result) -> None:
        self._first, self._memory = first, mmap.mmap(-1, 1 << 25)

    def save(self, value: Result) -> Result:
        start = self._memory.tell()
        self._memory.write(b"\0" + pickle.dumps(value))
        self._memory[start] = 1  # It counts only once it is whole.
        return value

    def load(self) -> Result:
        value = self._first
        self._memory.seek(0)
        while self._memory.read_byte():
            value = pickle.load(self._memory)
        return value


class Clock:
    """Ends after `seconds` of wall time, or once its children have used `processor` seconds."""

    def __init__(self, seconds: float, processor: float = math.inf) -> None:
        self.deadline = time.monotonic() + seconds
        self.processor = processor

    def left(self) -> float:
        return self.deadline - time.monotonic() if self.processor > 0 else 0

    def run(
        self, work: Callable[..., Result], *args: object, processor: float = 1e8, share: float = 1
    ) -> Result:
        """Return `work(*args)`, given so much processor time and this share of what is left."""
        seconds, late = share * self.left(), Checkpoint(math.inf)

        def limited() -> Result:
            gc.disable()  # The child is short-lived, and keeps nearly all that it builds.
            signal.signal(signal.SIGPROF, signal.SIG_DFL)
            _limits[:] = [(late, self.processor)]
            allow(processor)
            return work(*args)

        started, before = time.monotonic(), _used_by_children()
        try:
            return run_in_child(limited, seconds=seconds)
        except LimitError:
            if time.monotonic() - started >= seconds or _used_by_children() - before > late.load():
                raise OutOfTimeError("the time ran out") from None
            raise
        finally:
            self.processor -= _used_by_children() - before


# In a child: the processor time past which its end counts as a time-out, and the most it may have.
_limits: list[tuple[Checkpoint[float], float]] = []


def allow(seconds: float) -> None:
    """Give the work in this child so much processor time from now on, in place of what it had."""
    for late, most in _limits:
        seconds = max(min(seconds, most - time.process_time(), 1e8), 0.001)
        late.save(time.process_time() + seconds / 2)
        signal.setitimer(signal.ITIMER_PROF, seconds)


def _used_by_children() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
