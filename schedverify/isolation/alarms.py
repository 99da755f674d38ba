"""A time limit on Python code in this process."""

import ctypes
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any, TypeVar

from schedverify.core.blame import NOT_THE_USERS

T = TypeVar("T")

_REPEAT = 0.25
_LONGEST = 1e8
_LONGEST_IMPORT = 30

# The handlers that the limits now in force have displaced, the outermost first.
_displaced: list[Any] = []
_put_off: list[None] = []


class OutOfTime(BaseException):
    """The limit has passed. Like Ctrl-C, it is not caught by `except Exception`."""


def may_finish_import(frame: FrameType | None, late: float) -> bool:
    """Whether code that is so many seconds `late` is importing a library.

    A library whose import is cut short stays broken for the rest of the process.
    """
    while frame and late < _LONGEST_IMPORT and frame.f_code.co_filename.startswith(NOT_THE_USERS):
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            return True
        frame = frame.f_back
    return False


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise `OutOfTime` in the block after so long. Only the main thread can be interrupted."""
    if seconds > _LONGEST or threading.current_thread() is not threading.main_thread():
        yield
        return
    armed = True

    def ring(_: int, frame: FrameType | None) -> None:
        late = time.monotonic() - started - seconds
        if armed and not _put_off and not may_finish_import(frame, late):
            raise OutOfTime

    started = time.monotonic()
    handler = signal.signal(signal.SIGALRM, ring) or signal.SIG_DFL
    depth = len(_displaced)
    _displaced.append(handler)
    outer, interval = signal.setitimer(signal.ITIMER_REAL, max(seconds, 1e-3), _REPEAT)
    try:
        yield
    finally:
        armed = False
        signal.setitimer(signal.ITIMER_REAL, 0)
        del _displaced[depth:]
        if depth or signal.getsignal(signal.SIGALRM) is ring:  # or a user's file has set its own
            signal.signal(signal.SIGALRM, handler)
        if outer:
            left = max(outer - (time.monotonic() - started), 1e-3)
            signal.setitimer(signal.ITIMER_REAL, left, interval)


@contextmanager
def limits_put_off() -> Iterator[None]:
    """Let no limit interrupt the block. One that has passed rings again afterwards."""
    _put_off.append(None)
    try:
        yield
    finally:
        _put_off.pop()


def forget_limits() -> None:
    """In a new fork, give the alarm signal back to whoever had it before our limits."""
    _put_off.clear()
    if _displaced:
        signal.signal(signal.SIGALRM, _displaced[0])
        _displaced.clear()


def call_in_thread(function: Callable[[], T], seconds: float) -> T | None:
    """Return `function()`, or None after so long. Python code that is still running is stopped."""
    results: list[T] = []

    def run() -> None:
        with suppress(OutOfTime):
            results.append(function())

    thread = threading.Thread(target=run, daemon=True)
    deadline = time.monotonic() + seconds
    try:
        thread.start()
        while thread.is_alive() and (left := deadline - time.monotonic()) > 0:
            thread.join(min(left, 1))
        frames = sys._current_frames
        while may_finish_import(frames().get(thread.ident or 0), time.monotonic() - deadline):
            thread.join(0.05)
        return results[0] if results else None
    finally:
        if thread.is_alive():
            _stop(thread)


class _Delivered(BaseException):
    pass


def _stop(thread: threading.Thread) -> None:
    """Raise `OutOfTime` in a thread, as soon as it runs Python code again.

    Until some thread takes such an exception, Python 3.11 loops for ever under a debugger or a
    coverage tool. That one may be asleep, so this thread takes one too.
    """
    send, own = ctypes.pythonapi.PyThreadState_SetAsyncExc, threading.get_ident()
    try:
        for ident, error in (thread.ident or 0, OutOfTime), (own, _Delivered):
            send(ctypes.c_ulong(ident), ctypes.py_object(error))
        while True:
            time.sleep(0.001)
    except _Delivered:
        pass
