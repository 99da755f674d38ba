"""How a flag is declared, and the kinds of value that it may take."""

import argparse
import math
from collections.abc import Callable
from typing import Any, TypeAlias

from schedverify.errors import InputError

Add: TypeAlias = Callable[..., None]


def group(parser: argparse.ArgumentParser, title: str) -> Add:
    """Return `add(usage, summary, read, default)`, which declares a flag under this title.

    A flag with no value in its usage is a switch. One whose default is a list may be repeated,
    and so may one whose default is a dict: that takes NAME=VALUE.
    """
    add_argument = parser.add_argument_group(title).add_argument

    def add(usage: str, summary: str, read: Any = str, default: Any = None, **more: Any) -> None:
        flag, _, value = usage.partition(" ")
        if isinstance(default, list | dict):
            more["action"] = "append" if isinstance(default, list) else _AddPair
            summary += " (may be repeated)"
        elif default is not None:
            summary += f" (default: {str(default).removesuffix('.0')})"
        if value:
            add_argument(flag, help=summary, metavar=value, type=read, default=default, **more)
        else:
            add_argument(flag, help=summary, action="store_true")

    return add


class _AddPair(argparse.Action):
    def __call__(self, _: Any, args: argparse.Namespace, text: Any, flag: Any = None) -> None:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals):
            raise InputError(f"{flag} takes NAME=VALUE, found {text!r}")
        if name in (pairs := getattr(args, self.dest)):
            raise InputError(f"{flag} gives {name} twice")
        pairs[name] = value


def seconds(text: str) -> float:
    """Read a time limit."""
    try:
        limit = float(text)
    except ValueError:
        limit = math.nan
    if not 0 < limit < math.inf:
        raise argparse.ArgumentTypeError(f"expected a positive number of seconds, found {text!r}")
    return limit


def count(text: str) -> int:
    """Read a whole number from 1 up."""
    if not (text.isascii() and text.isdigit() and 0 < len(text.lstrip("0")) < 1000):
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 up, found {text!r}")
    return int(text)


def named(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Return these flags as keywords."""
    return {name: getattr(args, name) for name in names}
