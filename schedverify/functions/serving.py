"""The side of a user's function that runs in its own process: a request in, an answer out.

A worker that does a whole stretch of a search calls the function directly instead. That saves
sending each instance to another process, which takes longer than most algorithms do. The worker is
expendable: at a crash it ends, and at a hang it is ended. Its work is then done again with each
call in a process of its own, which finds the instance and the cause.
"""

import gc
import mmap
import os
import signal
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import closing
from types import FrameType
from typing import Any, BinaryIO, Literal, TypeAlias, TypeVar

from schedverify.core.blame import describe_error, users_line
from schedverify.core.instance import Instance
from schedverify.core.judging import schedule_from_json
from schedverify.core.schedule import Schedule
from schedverify.core.validation import are_whole
from schedverify.errors import AmbiguousAnswerError, InputError, LimitError, ParameterError
from schedverify.exact.numbers import Number, brief
from schedverify.functions.loading import plain
from schedverify.isolation.pool import WorkerLost, Workers
from schedverify.isolation.processes import decode, encode

T = TypeVar("T")
Failure: TypeAlias = Literal["crash", "hang", "output"]
Function: TypeAlias = Callable[..., object]

# Asks a function that is out of time where it is. Users' own time limits take SIGALRM.
WHERE_ARE_YOU = signal.SIGXCPU

_MOST_ENTRIES = 100_000
_KEYS = ("order", "assignment")
_LOOK_SECONDS = 0.1
_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000


class SubjectError(Exception):
    """The subject gave no well-formed schedule. This is a finding about it, not bad input."""

    def __init__(self, rule: Failure, message: str) -> None:
        super().__init__(rule, message)
        self.rule = rule
        self.message = message

    def of(self, name: str) -> "SubjectError":
        """Return the error with the subject's name before its message."""
        return SubjectError(self.rule, f"{name} {self.message}")

    def __str__(self) -> str:
        return self.message


def serve(function: Function, requests: BinaryIO, answers: BinaryIO) -> None:
    """Answer each request, until the input ends."""

    def write(line: bytes) -> None:
        answers.write(line + b"\n")
        answers.flush()

    def report_place(_: int, frame: FrameType | None) -> None:
        write(encode((None, SubjectError("hang", users_line(traceback.extract_stack(frame))))))
        os._exit(0)

    signal.signal(WHERE_ARE_YOU, report_place)
    sys.setrecursionlimit(sys.getrecursionlimit() + sum(1 for _ in traceback.walk_stack(None)))
    for request in requests:
        line = answer(function, request)
        sys.stderr.flush()
        write(line)


def answer(function: Function, request: bytes) -> bytes:
    """Run a request's `task(function, *arguments)`, and encode its result and its error."""
    try:
        task, arguments = decode(request)
        result: object = None
        failure = None
        try:
            result = task(function, *arguments)
        except SubjectError as error:
            failure = error
        except BaseException as error:
            failure = declined(error) or SubjectError("crash", f"raised {describe_error(error)}")
        return encode((result, failure))
    except Exception as error:
        return encode((None, LimitError(f"could not pass data between processes: {error!r}")))


def declined(error: BaseException) -> Any:
    """Return the error in a form that pickles, if it is no finding about the subject; else None.

    Those are a limit, a missing import, and the special kinds of `InputError`.
    """
    if isinstance(error, MemoryError):
        return LimitError("the algorithm ran out of memory")
    if isinstance(error, ImportError):
        return ParameterError(f"the function raised {describe_error(error)}")
    kinds = type(error).__mro__
    ours = next(kind for kind in kinds if kind.__module__.startswith(("schedverify.", "builtins")))
    if issubclass(ours, InputError | LimitError) and ours is not InputError:
        return ours(str(error) or "the algorithm does not cover this instance")
    return None


def listed_answer(instance: Instance, returned: Any) -> Any:
    """Return a copy of a function's answer that is made of plain lists and numbers."""
    return plain(returned, max(_MOST_ENTRIES, 100 * instance.tasks))


def read_answer(instance: Instance, returned: Any, speed: Number = 1) -> Schedule:
    """Return the schedule that a function's answer stands for."""
    answer = listed_answer(instance, returned)
    try:
        return schedule_from_json(instance, answer, speed)
    except (InputError, TypeError) as error:
        if declined(error):
            raise
        _require_one_reading(instance, answer, error)
        raise SubjectError("output", f"returned {brief(answer)}: {error}") from None


def _require_one_reading(instance: Instance, answer: object, error: Exception) -> None:
    """An answer that is malformed as we read it, and well formed in another way, is a mistake."""
    listed = answer.get("assignment") if isinstance(answer, dict) else answer
    if isinstance(listed, list) and len(listed) == instance.tasks and are_whole(listed):
        extremes = min(listed, default=0), max(listed, default=0)
        if extremes[0] > 0 and extremes[1] == getattr(instance, "machines", None):
            raise AmbiguousAnswerError(f"{brief(answer)} counts the machines from 1; count from 0")
    for key in _KEYS if isinstance(answer, list) else ():
        try:
            schedule_from_json(instance, {key: answer})
        except (InputError, TypeError):
            continue
        raise AmbiguousAnswerError(
            f"the answer {brief(answer)} is a bare list, which on {instance.problem} is read in "
            f'another way ({error}); if it is the {key}, return {{"{key}": ...}}'
        )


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

    def call(self, seconds: float, task: Callable[..., T], arguments: tuple[object, ...]) -> T:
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
