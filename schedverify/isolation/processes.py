"""The one place that starts processes: a fork, and a child that answers one line with another."""

import binascii
import contextlib
import ctypes
import functools
import gc
import io
import math
import os
import pickle
import random
import select
import signal
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Callable, Container, Sequence
from typing import Any, BinaryIO, NamedTuple, TypeVar, cast

from schedverify.errors import InputError, LimitError
from schedverify.isolation.alarms import forget_limits, limits_put_off

Result = TypeVar("Result")
_Request = tuple[Callable[..., object], tuple[object, ...], float]

MAX_LINE = 1 << 28

_PR_SET_PDEATHSIG = 1
_LONGEST_POLL = 3600.0
_LONGEST_ALARM = 10**8
_prctl = getattr(ctypes.CDLL(None), "prctl", None)

_children: set["LineProcess"] = set()
_answers: list[BinaryIO] = []  # in a `Callee`, the way to its parent
_threads_left_behind = False


class OtherThreads(NamedTuple):
    """Whether there are threads beside the current one: Python's, and a native library's.

    A fork copies one thread. Code that relies on another, such as a thread pool, OpenMP or a solver
    that has already run, then waits for ever or fails.
    """

    python: bool = False
    native: bool = False

    @classmethod
    def now(cls) -> "OtherThreads":
        """Look at this process. Where the system does not tell, native threads may exist."""
        python, in_all = threading.active_count(), count_threads(os.getpid())
        return cls(python > 1, in_all is None or in_all > python)


def count_threads(pid: int) -> int | None:
    """Return the number of a process's threads, or None where the system does not tell."""
    try:
        return len(os.listdir(f"/proc/{pid}/task"))
    except OSError:
        return None


def cpu_seconds(pid: int) -> float | None:
    """Return the processor time that a process has used, or None where the system does not tell."""
    try:
        with open(f"/proc/{pid}/stat") as status:
            user, system = status.read().rpartition(")")[2].split()[11:13]
    except OSError:
        return None
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


class EndlessLineError(Exception):
    """The child has written more than any answer needs."""


def fork(work: Callable[[], object]) -> int:
    """Start a copy of this process that does the work and ends, and return its id."""
    global _threads_left_behind
    sys.stdout.flush()
    sys.stderr.flush()
    parent, seeded = os.getpid(), random.getstate()
    try:
        # An alarm in one of Python's hooks for a fork would leave its lock held, such as logging's.
        with limits_put_off(), warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # about forking with threads
            pid = os.fork()
    except OSError as error:
        raise LimitError(f"could not start a process: {error}") from None
    if pid:
        return pid
    try:
        _threads_left_behind |= count_threads(parent) != 1
        gc.freeze()  # A collection would copy the parent's memory, and finalise its objects.
        _children.clear()
        forget_limits()
        random.setstate(seeded)  # Python seeds a fork afresh, which would undo a user's seed.
        if multiprocessing := sys.modules.get("multiprocessing"):
            multiprocessing.current_process().daemon = False  # or users' code could start none
        work()
    finally:
        os._exit(0)


def threads_left_behind() -> bool:
    """Whether this process is a fork that lacks threads which the first process had."""
    return _threads_left_behind


def stop_children() -> None:
    """End every `LineProcess` that this process has started."""
    for child in list(_children):
        child.stop()


def encode(value: object) -> bytes:
    """Return a value as one line."""
    return binascii.b2a_base64(pickle.dumps(value), newline=False)


def decode(line: bytes) -> Any:
    """Return the value of a line from `encode`."""
    return pickle.loads(binascii.a2b_base64(line))


def ready(children: Sequence["LineProcess"], seconds: float) -> list["LineProcess"]:
    """Wait up to so long, and return the children that have something to say."""
    woken = _wait([child._answers for child in children], [], seconds)
    return [child for child in children if child._answers in woken]


def _wait(reading: list[int], writing: list[int], seconds: float) -> Container[int]:
    poll = select.poll()
    for descriptor in (*reading, *writing):
        poll.register(descriptor, select.POLLOUT if descriptor in writing else select.POLLIN)
    return dict(poll.poll(1000 * min(max(seconds, 0), _LONGEST_POLL)))


def _die_with_parent() -> None:
    """Have the system end this process with the thread that started it, where it can (Linux)."""
    if _prctl is not None:
        _prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL), 0, 0, 0)


class LineProcess:
    """Runs a command, or `serve(requests, answers)` in a fork, in a process group of its own.

    `lacks` are the threads that stayed behind in this process.
    """

    def __init__(self, program: Sequence[str] | Callable[[BinaryIO, BinaryIO], None]) -> None:
        self.unread = bytearray()
        self._unsent = memoryview(b"")
        self._thread = threading.current_thread()
        self._popen: subprocess.Popen[bytes] | None = None
        requests, self._requests = os.pipe()
        self._answers, answers = os.pipe()
        try:
            if callable(program):
                self.pid = fork(lambda: self._serve(program, requests, answers))
            else:
                self._popen = subprocess.Popen(
                    program,
                    stdin=requests,
                    stdout=answers,
                    start_new_session=True,
                    preexec_fn=_die_with_parent,
                    env={"PYTHONUNBUFFERED": "1", **os.environ},
                )
                self.pid = self._popen.pid
        except (OSError, LimitError):
            os.close(self._requests)
            os.close(self._answers)
            raise
        finally:
            os.close(requests)
            os.close(answers)
        _children.add(self)
        # Counted after the fork: OpenBLAS ends its threads for one, and starts them again.
        self.lacks = OtherThreads.now()
        os.set_blocking(self._requests, False)

    @property
    def is_ours(self) -> bool:
        """Whether this process started the child, and has not stopped it."""
        return self in _children

    @property
    def is_usable(self) -> bool:
        """Whether the child is ours, and has not ended with the thread that started it."""
        return self in _children and self._thread.is_alive()

    def _serve(
        self, serve: Callable[[BinaryIO, BinaryIO], None], requests: int, answers: int
    ) -> None:
        os.setsid()
        _die_with_parent()
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        os.close(self._requests)
        os.close(self._answers)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        with open(requests, "rb") as reader, open(answers, "wb") as writer:
            serve(reader, writer)

    def signal(self, number: int) -> None:
        """Send the child a signal."""
        with contextlib.suppress(ProcessLookupError):
            os.kill(self.pid, number)

    def begin(self, request: bytes) -> None:
        """Send as much of a line as fits. `receive` sends the rest."""
        self._unsent = memoryview(request + b"\n")
        self._send_more()

    def send(self, request: bytes) -> None:
        """Send a whole line to a child that is known to read it."""
        self.begin(request)
        while self._unsent:
            _wait([], [self._requests], _LONGEST_POLL)
            self._send_more()

    def receive(self, seconds: float) -> bytes:
        """Return the next line. Raises `TimeoutError`, or `EOFError` at an exit."""
        deadline = time.monotonic() + seconds
        searched = 0
        while (end := self.unread.find(b"\n", searched)) < 0:
            searched = len(self.unread)
            if searched > MAX_LINE and self._popen:
                raise EndlessLineError
            left = deadline - time.monotonic()
            woken = _wait([self._answers], [self._requests] if self._unsent else [], left)
            if self._requests in woken:
                self._send_more()
            if self._answers in woken:
                chunk = os.read(self._answers, 1 << 16)
                # Only a command's last line may lack its end.
                if not chunk and not (self.unread and self._popen):
                    raise EOFError
                self.unread += chunk or b"\n"
            if left <= 0 and b"\n" not in self.unread:
                raise TimeoutError
        line = bytes(self.unread[:end])
        del self.unread[: end + 1]
        return line

    def _send_more(self) -> None:
        try:
            with contextlib.suppress(BlockingIOError):
                self._unsent = self._unsent[os.write(self._requests, self._unsent) :]
        except BrokenPipeError:
            self._unsent = memoryview(b"")

    def stop(self, patience: float = 0) -> int:
        """End the input, wait up to `patience` seconds, kill the group, and return the status."""
        _children.discard(self)
        os.close(self._requests)
        try:
            deadline = time.monotonic() + patience
            while time.monotonic() < deadline and not self._has_ended():
                time.sleep(0.002)
        finally:
            # The child is reaped last, so that its id cannot have passed to another process.
            for kill in (os.kill, os.killpg):
                with contextlib.suppress(ProcessLookupError, PermissionError):
                    kill(self.pid, signal.SIGKILL)
            os.close(self._answers)
            ended = self._popen.wait() if self._popen else os.waitpid(self.pid, 0)[1]
        return ended if self._popen else os.waitstatus_to_exitcode(ended)

    def _has_ended(self) -> bool:
        flags = os.WEXITED | os.WNOHANG | os.WNOWAIT
        return hasattr(os, "waitid") and os.waitid(os.P_PID, self.pid, flags) is not None


class OutOfTimeError(LimitError):
    """A call in a child was stopped at a limit of time."""


class Callee:
    """A child that calls one function after another, which saves a fork for each.

    The first function and its arguments are inherited, and later ones are pickled. Each object is
    sent only once, so none may change between calls. `last_note` is what the latest call gave to
    `note`, even if it was stopped afterwards.
    """

    def __init__(self) -> None:
        self._child: LineProcess | None = None
        self.last_note: Any = None

    def call(self, function: Callable[..., Result], *args: object, seconds: float) -> Result:
        """Do as `run_in_child` does, but keep the child if the function returns."""
        self.last_note, deadline = None, time.monotonic() + seconds
        if not seconds > 0:
            raise LimitError("no time was left")
        try:
            child = self._begin((function, args, seconds))
            while (message := decode(child.receive(deadline - time.monotonic())))[0] == "note":
                self.last_note = message[1]
            if message[0] == "error":
                raise message[1]
        except (TimeoutError, EOFError):
            if self.close() == -signal.SIGPROF or time.monotonic() >= deadline:
                raise OutOfTimeError(f"no answer within {seconds:.3g} s") from None
            raise LimitError("the solver crashed") from None
        except BaseException:
            self.close()
            raise
        return cast(Result, message[1])

    def _begin(self, request: _Request) -> LineProcess:
        if self._child and self._child.is_usable:
            with contextlib.suppress(Exception):  # What does not pickle goes to a new child.
                self._pickler.dump(request)
                self._child.begin(encode(self._pickled.getvalue()))
                self._pickled.truncate(self._pickled.seek(0))
                return self._child
        self.close()
        self._pickled: io.BytesIO = io.BytesIO()
        self._pickler: pickle.Pickler = pickle.Pickler(self._pickled)
        # Ctrl-C is held back until the child is sure to be stopped.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            self._child = LineProcess(functools.partial(_serve_calls, request))
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        return self._child

    def close(self) -> int:
        """End the child, and return its status. The next call starts another."""
        child, self._child = self._child, None
        return child.stop() if child and child.is_ours else 0


def _serve_calls(request: _Request, requests: BinaryIO, answers: BinaryIO) -> None:
    _answers[:] = [answers]
    unpickler = pickle.Unpickler(pickled := io.BytesIO())
    for limit in (signal.SIGALRM, signal.SIGPROF):
        signal.signal(limit, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGALRM})
    while True:
        function, args, seconds = request
        # The alarm ends the child even when the parent is killed first.
        signal.alarm(math.ceil(min(seconds, _LONGEST_ALARM)) + 1)
        try:
            _tell("result", function(*args))
        except (InputError, LimitError) as error:
            _tell("error", error)
        except Exception as error:
            _tell("error", LimitError(f"the solver failed with {type(error).__name__}: {error}"))
        signal.alarm(0)
        pickled.seek(-pickled.write(decode(requests.readline())), os.SEEK_CUR)
        request = unpickler.load()


def _tell(kind: str, value: object) -> None:
    _answers[0].write(encode((kind, value)) + b"\n")
    _answers[0].flush()


def note(value: object) -> None:
    """In a `Callee`, tell the parent how far the work has come."""
    _tell("note", value)


def run_in_child(function: Callable[..., Result], *args: object, seconds: float) -> Result:
    """Return `function(*args)`, computed in a child process within `seconds` of wall time.

    This limit is hard, whereas Z3 and SymPy can both ignore their own.
    The result must pickle; the function and its arguments need not. An `InputError` or a
    `LimitError` is raised again here. A time-out, a crash or any other exception raises
    `LimitError`. The child is gone when this returns or raises, also on Ctrl-C.
    """
    with contextlib.closing(Callee()) as callee:
        return callee.call(function, *args, seconds=seconds)
