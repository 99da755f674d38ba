"""A user's function or command as an `Algorithm`.

Either runs in a process of its own, so that no crash, exit or endless loop takes us with it.
"""

import contextlib
import json
import os
import re
import shlex
import shutil
import signal
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, TypeVar

from schedverify.claims.algorithm import Algorithm, AnyRun, Run
from schedverify.claims.ties import Ties
from schedverify.core.catalogue import find_problem
from schedverify.core.instance import Instance
from schedverify.core.json_text import parse_json
from schedverify.errors import InputError, LimitError, ParameterError
from schedverify.exact.numbers import Number, brief
from schedverify.functions import serving
from schedverify.functions.answers import PlainFunction
from schedverify.functions.binder import require_function
from schedverify.functions.loading import (
    absolute_reference,
    load_function,
    output_to_stderr,
    source_digests,
    without_folder,
)
from schedverify.functions.serving import Function
from schedverify.functions.serving import SubjectError as SubjectError
from schedverify.isolation.alarms import call_in_thread
from schedverify.isolation.processes import (
    EndlessLineError,
    LineProcess,
    cpu_seconds,
    decode,
    encode,
    threads_left_behind,
)

DEFAULT_SECONDS = 60.0

_PATIENCE = 0.5
# A fork that uses less than this share of a core, over a whole interval, is waiting for something.
_IDLE_SHARE = 0.03
_IDLE_INTERVAL = 1.0
_NATIVE_DEATHS = (signal.SIGABRT, signal.SIGBUS, signal.SIGSEGV, signal.SIGTERM)

_SCRIPT = re.compile(r"[^-\s][^\s]*\.(py|js|mjs|rb|pl|sh|jl|lua|R|php)")
_MOST_EARLY_ENDS = 8

T = TypeVar("T")


@dataclass(frozen=True)
class Command:
    """A program that reads one instance a line and writes one schedule a line. No shell is used."""

    text: str


class Subject(ABC):
    """The `function` of a user's `Algorithm`. A call that takes over `seconds` is a hang."""

    def __init__(self, name: str, seconds: float) -> None:
        self.name = name
        self.seconds = seconds
        self.slowest = 0.0
        self.needs_this_process = False
        self._process: LineProcess | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_process": None}

    @abstractmethod
    def __call__(self, instance: Instance, ties: Ties, speed: Number = 1) -> AnyRun: ...

    @abstractmethod
    def _start(self) -> LineProcess: ...

    def close(self, patience: float = 0) -> int:
        """Stop the process and return its exit status. The next call starts another."""
        process, self._process = self._process, None
        return process.stop(patience) if process and process.is_ours else 0

    @contextmanager
    def _asking(self, request: bytes) -> Iterator[LineProcess]:
        """Yield the process that has been sent the request."""
        if self._process is None or not self._process.is_usable:
            self.close()
            self._process = self._start()
        started = time.monotonic()
        try:
            self._process.begin(request)
            yield self._process
            if (taken := time.monotonic() - started) < self.seconds:
                self.slowest = max(self.slowest, taken)
        except BaseException:
            self.close()  # or the next call would get this one's answer
            raise


def _ended(status: int) -> str:
    how = f"exit code {status}" if status >= 0 else f"signal {-status}"
    return f"ended with {how} and no answer"


def _death(name: str, status: int) -> Exception:
    """Return what it means that a second process has ended on the same request."""
    if status == -signal.SIGKILL:
        return LimitError(f"{name} was killed twice on one instance, perhaps for lack of memory")
    return SubjectError("crash", _ended(status))


class CommandSubject(Subject):
    """A command, started once, and again after each failure."""

    def __init__(self, text: str, seconds: float) -> None:
        try:
            self._words = shlex.split(text)
        except ValueError as error:
            raise InputError(f"cannot read the command {brief(text)}: {error}") from None
        if not self._words:
            raise InputError("the command is empty")
        if shutil.which(self._words[0]) is None:
            raise InputError(f"{brief(self._words[0])} is not a command that can be run")
        script = "".join(self._words[1:2])
        if _SCRIPT.fullmatch(script) and not os.path.exists(script):
            raise InputError(f"{script}: there is no such file")
        super().__init__(shlex.join(map(without_folder, self._words)), seconds)
        self._answered = 0  # by the process that runs now
        self._ended_after_one = 0

    def _start(self) -> LineProcess:
        self._answered = 0
        try:
            return LineProcess(self._words)
        except OSError as error:
            raise InputError(f"cannot start {brief(self.name)}: {error.strerror}") from None

    def _breach(self, what: str) -> ParameterError:
        self.close()
        return ParameterError(
            f"{self.name} {what}; it must read one instance a line until its input ends, and write "
            "exactly one line for each. Anything else belongs on standard error"
        )

    def _ask(self, request: bytes, is_repeat: bool = False) -> bytes:
        with self._asking(request) as process:
            try:
                return process.receive(self.seconds)
            except TimeoutError:
                cause = f"wrote no line within {self.seconds:g} s; does it flush its output?"
                raise SubjectError("hang", f"{self.name} {cause}") from None
            except EndlessLineError:
                raise self._breach("wrote a line without end") from None
            except EOFError:
                status = self.close(_PATIENCE)
        if is_repeat:
            death = _death(self.name, status)
            raise death.of(self.name) if isinstance(death, SubjectError) else death
        is_early = self._answered == 1 and not status
        self._ended_after_one = (self._ended_after_one + 1) * is_early
        if self._ended_after_one > _MOST_EARLY_ENDS:
            raise self._breach("ends after one answer")
        return self._ask(request, is_repeat=True)

    def __call__(self, instance: Instance, ties: Ties, speed: Number = 1) -> AnyRun:
        line = self._ask(json.dumps(instance.to_json()).encode()).decode(errors="replace")
        self._answered += 1
        if not line.strip() or (self._process and self._process.unread):
            raise self._breach(f"wrote {'more than one line' if line.strip() else 'a blank line'}")
        try:
            answer = parse_json(line, "its answer")
        except InputError:
            raise self._breach(f"wrote {brief(line)}, which is not JSON") from None
        try:
            return Run(instance, serving.read_answer(instance, answer, speed), None)
        except SubjectError as error:
            self.close()
            raise error.of(self.name) from None


class _Reply(NamedTuple):
    """`doubtful` says that the failure may be due to threads that the fork lacks."""

    result: Any
    failure: Exception | None
    doubtful: bool = False


class FunctionSubject(PlainFunction, Subject):
    """A Python function, called in a fork of this process, or directly by a search's worker.

    A failure that may be the fork's doing is tried again in this process. If the function works
    here, it `needs_this_process`, and is called here from then on.
    """

    def __init__(self, subject: Function | str, seconds: float, needs_input: bool = True) -> None:
        name = getattr(subject, "__name__", type(subject).__name__)
        self._reference, self._has_answered = "", False
        if isinstance(subject, str):
            name, self._reference = without_folder(subject), absolute_reference(subject)
            subject = load_function(subject)
        if needs_input:
            require_function(subject, name)
        Subject.__init__(self, name, seconds)
        self.function = subject

    def __getstate__(self) -> dict[str, Any]:
        by_reference = {"function": None, "_digests": source_digests()}
        return super().__getstate__() | (by_reference if self._reference else {})

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if self._reference:
            self.function = load_function(self._reference)
            for path, digest in source_digests().items():
                if state["_digests"].get(path, digest) != digest:
                    raise InputError(f"{path.name} has changed, or differs on another machine")

    def apply(self, task: Callable[..., T], *arguments: object) -> T:
        """Return `task(function, *arguments)`, computed in the subject's process."""
        if serving.pulse:
            try:
                return serving.pulse.call(self.seconds, task, (self.function, *arguments))
            except SubjectError as error:
                raise error.of(self.name) from None
        try:
            request = encode((task, arguments))
        except Exception as error:
            raise LimitError(f"could not pass data between processes: {error!r}") from None
        reply = self._ask_here(request) if self.needs_this_process else self._ask_fork(request)
        if reply.doubtful:
            reply = self._settle(request, reply)
        if isinstance(reply.failure, SubjectError):
            self.close()
            raise reply.failure.of(self.name)
        if reply.failure is not None:
            raise reply.failure
        self._has_answered = True
        result: T = reply.result
        return result

    def blamed(self, error: SubjectError, *arguments: object) -> Exception:
        """Return a fault with the function's name."""
        return error.of(self.name)

    def _start(self) -> LineProcess:
        return LineProcess(partial(serving.serve, self.function))

    def _hang(self, place: str = "") -> SubjectError:
        return SubjectError("hang", f"gave no answer within {self.seconds:g} s{place}")

    def _ask_here(self, request: bytes) -> _Reply:
        with output_to_stderr():
            line = call_in_thread(partial(serving.answer, self.function, request), self.seconds)
        return _Reply(*decode(line)) if line else _Reply(None, self._hang())

    def _ask_fork(self, request: bytes, is_repeat: bool = False) -> _Reply:
        with self._asking(request) as process:
            try:
                line, idle = self._await(process)
            except EOFError:
                status = self.close(_PATIENCE)
                if process.lacks.native and -status in _NATIVE_DEATHS and not self._has_answered:
                    raise _lacks_threads(f"{self.name} {_ended(status)}") from None
                if is_repeat:
                    return _Reply(None, _death(self.name, status))
                return self._ask_fork(request, is_repeat=True)  # Another may have ended it.
            if line is not None:
                result, failure = decode(line)
                crashed = isinstance(failure, SubjectError) and failure.rule == "crash"
                return _Reply(result, failure, crashed and any(process.lacks))
            place = _place_of_hang(process)
        self.close()
        if idle and threads_left_behind():
            raise _lacks_threads(f"{self.name} waited without end")
        # Native code that is busy is not tried here, where nothing could stop it.
        doubtful = any(process.lacks) if idle else process.lacks.python and place is not None
        return _Reply(None, self._hang(place or ""), doubtful)

    def _await(self, process: LineProcess) -> tuple[bytes | None, bool]:
        """Return the answer; or None, and whether the fork was idle. A deadlock is cut short."""
        deadline = time.monotonic() + self.seconds
        interval = min(_IDLE_INTERVAL, self.seconds / 2)
        used, idle = None, False
        while (left := deadline - time.monotonic()) > 0:
            with contextlib.suppress(TimeoutError):
                return process.receive(min(interval, left)), False
            before, used = used, cpu_seconds(process.pid)
            if used is None:
                idle = True  # for all that we can tell
            elif before is not None and left > interval / 2:
                idle = used - before < _IDLE_SHARE * interval
                if idle and any(process.lacks) and not threads_left_behind():
                    break
        return None, idle

    def _settle(self, request: bytes, doubted: _Reply) -> _Reply:
        """Decide whether a failure in the fork is the function's own."""
        self.close()
        crashed = isinstance(doubted.failure, SubjectError) and doubted.failure.rule == "crash"
        if crashed and self._ask_fork(request).failure is None:
            return doubted  # It works in a new fork, so it fails by chance or by its history.
        self.close()
        here = self._ask_here(request)
        if isinstance(here.failure, SubjectError):
            if not crashed and "main thread" in here.failure.message:
                raise _lacks_threads(f"{self.name} needs the main thread, and hung")
            return doubted if crashed or here.failure.rule == "hang" else here
        self.needs_this_process = True
        return here


def _place_of_hang(process: LineProcess) -> str | None:
    """Ask a fork where it is. None means that it is beyond Python's reach."""
    process.signal(serving.WHERE_ARE_YOU)
    try:
        _, failure = decode(process.receive(_PATIENCE))
    except (TimeoutError, EOFError):
        return None
    return failure.message if isinstance(failure, SubjectError) and failure.rule == "hang" else ""


def _lacks_threads(what: str) -> LimitError:
    return LimitError(
        f"{what}, in a fork that lacks this program's other threads; "
        "use one job, or call schedverify before the function has run"
    )


@contextmanager
def open_subject(
    subject: Function | str | Command, problem: str, *, seconds: float = DEFAULT_SECONDS
) -> Iterator[Algorithm]:
    """Yield a function, `"path/to/file.py:function"` or a command as an algorithm.

    A run raises `SubjectError` where the subject crashes, takes more than `seconds`, or answers
    with anything but a well-formed schedule. Its process ends with the block.
    """
    problem = find_problem(problem).name
    if not seconds > 0:
        raise InputError(f"a subject's time limit must be positive, found {seconds}")
    summary = "a user's algorithm"
    if isinstance(subject, Command):
        command = CommandSubject(subject.text, seconds)
        try:
            yield Algorithm(command.name, problem, summary, command, takes_speed=True)
        finally:
            command.close(_PATIENCE)
    else:
        with contextlib.closing(FunctionSubject(subject, seconds)) as function:
            yield function.as_algorithm(function.name, problem, summary)
