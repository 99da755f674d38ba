"""A user's function: what it takes, and where a fault lies. No other module reads a signature."""

import functools
import inspect
import json
import os
import sys
import sysconfig
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from schedverify.core.instance import Instance
from schedverify.errors import InputError, NotApplicableError
from schedverify.exact.numbers import brief

NOT_THE_USERS = (
    str(Path(__file__).parents[1]) + os.sep,
    *(sysconfig.get_path(name) + os.sep for name in ("stdlib", "purelib", "platlib")),
    *(folder + os.sep for folder in sys.path if folder.endswith("-packages")),
    "<frozen",
)


class Parameters(NamedTuple):
    """What a function takes, without the keywords that a `functools.partial` has filled in.

    Attributes:
        required: The names that have no default, in their order.
        defaults: The other names that may be given as keywords, with their defaults.
        positional: The names that may be given by position, in their order.
        takes_more: Whether it has `*args`, or shows no signature at all.
    """

    required: tuple[str, ...] = ()
    defaults: Mapping[str, object] = {}
    positional: tuple[str, ...] = ()
    takes_more: bool = True

    @property
    def names(self) -> tuple[str, ...]:
        """Every name that can be given a value."""
        return (*self.required, *self.defaults)

    def accept(self, count: int) -> bool:
        """Whether the function can be called with so many arguments, and no keyword."""
        filled = self.positional[:count]
        return (self.takes_more or len(filled) == count) and set(self.required) <= set(filled)


def parameters_of(function: Callable[..., Any]) -> Parameters:
    """Return what a function takes. A decorator's wrapper takes what it wraps."""
    try:
        return _remembered(function)
    except TypeError:  # a callable object that has no hash
        return _read(function)


def _read(function: Callable[..., Any]) -> Parameters:
    try:
        every = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return Parameters()
    filled = function.keywords if isinstance(function, functools.partial) else ()
    single = [
        each
        for each in every
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD) and each.name not in filled
    ]
    return Parameters(
        tuple(each.name for each in single if each.default is each.empty),
        {
            each.name: each.default
            for each in single
            if each.default is not each.empty and each.kind != each.POSITIONAL_ONLY
        },
        tuple(each.name for each in single if each.kind != each.KEYWORD_ONLY),
        any(each.kind == each.VAR_POSITIONAL for each in every),
    )


_remembered = functools.lru_cache(maxsize=512)(_read)


def describe_error(error: BaseException) -> str:
    """Name an exception and the last line of the user's own that it passed through."""
    text = traceback.format_exception_only(error)[-1].strip()
    return f"{text[:300]}{users_line(traceback.extract_tb(error.__traceback__))}"


def users_line(frames: traceback.StackSummary) -> str:
    """Return ", at FILE, line N: CODE" for the innermost frame outside us and the libraries."""
    own = [frame for frame in frames if not frame.filename.startswith(NOT_THE_USERS)]
    if not own:
        return ""
    code = f": {own[-1].line}" if own[-1].line else ""
    return f", at {os.path.basename(own[-1].filename)}, line {own[-1].lineno}{code}"


def located(function: object) -> str:
    """Return "NAME (FILE, line N)" for a function, or as much of that as is known."""
    while isinstance(function, functools.partial) and not hasattr(function, "__wrapped__"):
        function = function.func
    name = getattr(function, "__name__", type(function).__name__)
    code = getattr(inspect.unwrap(function) if callable(function) else None, "__code__", None)
    if code is None:
        return str(name)
    return f"{name} ({os.path.basename(code.co_filename)}, line {code.co_firstlineno})"


def ask(function: Callable[..., Any], role: str, instance: Instance, *arguments: object) -> Any:
    """Call a part of a user's problem. Its fault is bad input, and never an algorithm's failure."""
    try:
        return function(instance, *arguments)
    except (Exception, SystemExit) as error:
        raise blamed(error, function, role, instance, *arguments) from None


def blamed(
    error: BaseException, function: object, role: str, instance: Instance, *arguments: object
) -> InputError:
    """Return the error to raise where a part of a user's problem has raised `error`."""
    if isinstance(error, NotApplicableError):
        return error
    given = " and ".join([json.dumps(instance.to_json())[:300], *map(brief, arguments)])
    return InputError(
        f"the {role} {located(function)} raised {describe_error(error)}; it was given {given}"
    )


def require_arguments(function: object, role: str, *arguments: str) -> None:
    """Refuse a part of a declaration that cannot be called as it will be."""
    if not callable(function):
        raise InputError(f"{role}: expected a function, found {brief(function)}")
    if not parameters_of(function).accept(len(arguments)):
        raise InputError(f"{role}: {located(function)} must take {' and '.join(arguments)}")
