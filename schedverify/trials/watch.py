"""Watching a function's calls for chance, the clock and memory. A rare branch passes any replay."""

import datetime
import functools
import gc
import importlib
import logging
import os
import random
import sys
import time
import traceback
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from io import IOBase
from types import CodeType, FrameType, FunctionType, GeneratorType, MethodType, ModuleType
from typing import Any

from schedverify.core.blame import users_line
from schedverify.core.problem import Problem
from schedverify.trials.stand_ins import Callback, is_users, standing_in

_CLOCKS = ("time", "monotonic", "perf_counter", "process_time", "thread_time", "clock_gettime")
_CALENDAR = ("localtime", "gmtime", "strftime", "ctime")
_UNSEEDED = "it draws random numbers with no seed"
_ATOMS = (int, float, complex, str, bytes, range, type(None))
_OPAQUE = (IOBase, logging.Logger, Problem)
_DEEPEST = 12
_LONGEST = 10_000


class State:
    """What a function could remember between calls: all that its code can reach by name.

    `values` has a comparable copy of each variable, and `codes` the user's code on the way.
    """

    def __init__(self, function: object) -> None:
        self.values: dict[str, object] = {}
        self.codes: list[CodeType] = []
        self.has_sets = self.has_salted = False
        self._seen: dict[int, object] = {}
        self.values["its own attributes"] = self._copy(function, 0, whosever=True)

    def changed_since(self, earlier: "State") -> str | None:
        """Name a variable that differs."""
        names = {**self.values, **earlier.values}
        return next((k for k in names if self.values.get(k) != earlier.values.get(k)), None)

    def _copy(self, value: Any, depth: int, whosever: bool = False) -> object:
        self.has_salted |= isinstance(value, str | bytes | type)
        if isinstance(value, _ATOMS):
            return value if value == value else "nan"
        if depth > _DEEPEST or id(value) in self._seen or isinstance(value, _OPAQUE):
            return None
        self._seen[id(value)] = value
        self.has_sets |= isinstance(value, set | frozenset)
        if isinstance(value, FunctionType):
            self._enter(value, whosever)
            return None
        return [self._copy(part, depth + 1) for part in _parts(value)]

    def _enter(self, function: FunctionType, whosever: bool) -> None:
        code = function.__code__
        variables: dict[str, object] = {}
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # The cell is empty.
                variables[name] = cell.cell_contents
        if whosever or is_users(code.co_filename):
            codes = list(_nested(code))
            self.codes += codes
            names = sorted({name for inner in codes for name in inner.co_names})
            variables |= {k: function.__globals__[k] for k in names if k in function.__globals__}
            for module in [v for v in variables.values() if isinstance(v, ModuleType)]:
                if is_users(getattr(module, "__file__", None) or "<frozen"):
                    known = vars(module)
                    variables |= {f"{module.__name__}.{k}": known[k] for k in names if k in known}
            variables["a default argument"] = function.__defaults__, function.__kwdefaults__
            variables["an attribute"] = vars(function)
        else:  # A library's decorator: only what it wraps is the user's.
            variables = {k: v for k, v in variables.items() if isinstance(v, FunctionType)}
        for name, value in variables.items():
            self.values[f"{name} (of {function.__qualname__})"] = self._copy(value, 0)


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _parts(value: Any) -> list[Any]:
    """Return what an object is made of. A library's object counts only by what it would pickle."""
    if isinstance(value, list | tuple | set | frozenset | deque | dict):
        entries = list(value.items() if isinstance(value, dict) else value)
        return [len(entries), *entries[:_LONGEST]]
    if isinstance(value, ModuleType):
        return []
    if isinstance(value, type):
        return [*vars(value).values(), *value.__bases__] if _has_users_code(value) else []
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, GeneratorType):
        frame = value.gi_frame
        return [frame.f_lasti, dict(frame.f_locals)] if frame else []
    if hasattr(value, "__wrapped__"):  # such as `functools.cache`, which changes no answer
        return [value.__wrapped__]
    if type(value).__module__.startswith(("concurrent", "threading", "multiprocessing", "_thread")):
        return []
    try:
        reduced = value.__reduce_ex__(4)
    except Exception:
        return [getattr(value, "__dict__", None)] if _has_users_code(type(value)) else []
    return [] if isinstance(reduced, str) else [type(value), *reduced[1:3]]


def _has_users_code(kind: type) -> bool:
    module = sys.modules.get(kind.__module__)
    file = getattr(module, "__file__", None) or "<frozen"
    return module is None or kind.__module__ == "__main__" or is_users(file)


class _SharedGenerator:
    """A module's own generator, kept in step with a twin, so that any draw shows in the next."""

    def __init__(self, module: Any, twin: Any) -> None:
        self.module, self.twin, self.is_seeded = module, twin, False
        self._seed, self._draw = module.seed, module.random

    def reset(self) -> None:
        self._seed(0)
        self.twin.seed(0)
        self.is_seeded = False

    def has_drawn(self) -> bool:
        return not self.is_seeded and bool(self._draw() != self.twin.random())


class Watch:
    """`found` says what the function depends on besides its instance, once that has been seen.

    `draws` says so where that is chance. Call `after_call` after each call, within `installed`.
    """

    def __init__(self, function: object) -> None:
        self.function = function
        self.found: str | None = None
        self.draws: str | None = None
        self._calls = 0
        self._generators: list[_SharedGenerator] = []
        self._state: State | None = None
        # A generator can be watched only if its library is loaded before the first call.
        names = (name for code in State(function).codes for name in code.co_names)
        if any(name.startswith("numpy") for name in names):
            with suppress(ImportError):
                importlib.import_module("numpy")

    @contextmanager
    def installed(self) -> Iterator[None]:
        """Watch, and put the shared generators back afterwards."""
        members = self._members()
        numpy = sys.modules.get("numpy")
        saved = random.getstate(), numpy and numpy.random.get_state()
        self._generators = [_SharedGenerator(random, random.Random(0))]
        if numpy:
            self._generators.append(_SharedGenerator(numpy.random, numpy.random.RandomState(0)))
        for generator in self._generators:
            generator.reset()
            members[generator.module, "seed"] = self._seeding(generator)
        # Hypothesis times the garbage collector, which may start in the middle of any call.
        callbacks, gc.callbacks[:] = gc.callbacks[:], []
        try:
            with standing_in([self.function], members, {"hash": self._hashing()}):
                self._state = State(self.function)
                yield
                self._compare_state()
        finally:
            gc.callbacks[:0] = callbacks
            random.setstate(saved[0])
            if numpy:
                numpy.random.set_state(saved[1])

    def after_call(self) -> None:
        """Look for what the last call has left behind."""
        for generator in self._generators:
            if generator.is_seeded:
                generator.reset()
            elif generator.has_drawn():
                self.found, self.draws = self.found or _UNSEEDED, self.draws or _UNSEEDED
        self._calls += 1
        if self._calls in (1, 2, 7):  # A state that goes round could be back by the end.
            self._compare_state()

    def _compare_state(self) -> None:
        before = None if self.found else self._state
        if before and (name := State(self.function).changed_since(before)):
            self.found = f"it keeps state between calls, in {name}"

    def _members(self) -> dict[tuple[Any, str], Any]:
        clock = [(time, n) for name in _CLOCKS for n in (name, f"{name}_ns") if hasattr(time, n)]
        clock += [(time, name) for name in _CALENDAR]
        members = {at: self._noting(getattr(*at), "it reads the clock") for at in clock}
        members[os, "getpid"] = self._noting(os.getpid, "it reads its process's id")
        for at in ((os, "urandom"), (os, "getrandom"), (random, "_urandom")):
            if hasattr(*at):
                members[at] = self._noting(getattr(*at), _UNSEEDED, also_libraries=True)
        note = self._note

        class Random(random.Random):
            def seed(self, a: Any = None, version: int = 2) -> None:
                if a is None:
                    note(_UNSEEDED, sys._getframe(1), also_libraries=True)
                super().seed(a, version)

        class Datetime(datetime.datetime):
            @classmethod
            def now(cls, tz: Any = None) -> Any:
                note("it reads the clock", sys._getframe(1), also_libraries=False)
                return super().now(tz)

        return members | {(random, "Random"): Random, (datetime, "datetime"): Datetime}

    def _note(self, what: str, frame: FrameType, also_libraries: bool) -> None:
        is_known = self.draws if what == _UNSEEDED else self.found
        if is_known or not (also_libraries or is_users(frame.f_code.co_filename)):
            return
        stack = traceback.extract_stack(frame)
        ours = max(k for k, f in enumerate([None, *stack]) if not f or _is_calling(f.filename))
        # A library may seed itself as it is imported, and name its files and processes by chance.
        if not any(_is_housekeeping(f.filename) for f in stack[ours:]):
            found = what + users_line(traceback.StackSummary.from_list(stack[ours:]))
            self.found, self.draws = self.found or found, found if what == _UNSEEDED else self.draws

    def _noting(self, original: Callback, what: str, also_libraries: bool = False) -> Callback:
        def noting(*args: Any, **options: Any) -> Any:
            self._note(what, sys._getframe(1), also_libraries)
            return original(*args, **options)

        return noting

    def _seeding(self, generator: _SharedGenerator) -> Callable[..., None]:
        original = generator.module.seed

        def seed(*args: Any, **options: Any) -> None:
            if generator.has_drawn() or next(iter([*args, *options.values()]), None) is None:
                self._note(_UNSEEDED, sys._getframe(1), also_libraries=True)
            generator.is_seeded = True
            original(*args, **options)

        return seed

    def _hashing(self) -> Callable[[object], int]:
        """A bound method would show the watch itself among the function's state."""

        def noting(value: object) -> int:
            if _is_salted(value):
                self._note("it takes a hash that differs by process", sys._getframe(1), False)
            return hash(value)

        return noting


def _is_salted(value: object) -> bool:
    if type(value) is tuple or type(value) is frozenset:
        return any(map(_is_salted, value))
    return type(value) in (str, bytes) or type(value).__hash__ is object.__hash__


def _is_calling(file: str) -> bool:
    return file.endswith(os.path.join("functions", "binder.py"))


def _is_housekeeping(file: str) -> bool:
    return "importlib" in file or "multiprocessing" in file or file.endswith("tempfile.py")
