"""Saying where in a user's code a fault lies."""

import inspect
import json
import os
import sys
import sysconfig
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from schedverify.core.instance import Instance
from schedverify.core.parameters import parameters_of
from schedverify.errors import InputError, NotApplicableError
from schedverify.exact.numbers import brief

NOT_THE_USERS = (
    str(Path(__file__).parents[1]) + os.sep,
    *(sysconfig.get_path(name) + os.sep for name in ("stdlib", "purelib", "platlib")),
    *(folder + os.sep for folder in sys.path if folder.endswith("-packages")),
    "<frozen",
)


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
