"""Replacing a few functions for a while, wherever a user's modules know them."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

from schedverify.core.blame import NOT_THE_USERS

Callback = Callable[..., Any]


@cache
def is_users(file: str) -> bool:
    """Whether a file is neither ours nor a library's."""
    return not file.startswith(NOT_THE_USERS)


def namespaces(functions: Sequence[object]) -> list[dict[str, Any]]:
    """Return the globals of these functions, and of every module that is the user's own."""
    found = [getattr(module, "__dict__", {}) for module in list(sys.modules.values())]
    found = [names for names in found if is_users(str(names.get("__file__") or "<frozen"))]
    for function in functions:
        inner = getattr(function, "func", function)
        for holder in (inner, type(inner).__call__):
            names = getattr(holder, "__globals__", {})
            if not names.get("__name__", "schedverify.").startswith("schedverify."):
                found.append(names)
    return list({id(names): names for names in found}.values())


@contextmanager
def standing_in(
    functions: Sequence[object],
    members: Mapping[tuple[Any, str], Any],
    shadows: Mapping[str, Callback],
) -> Iterator[None]:
    """Replace modules' `members`, also where they were imported by name, and shadow built-ins."""
    users = namespaces(functions)
    by_original = {id(getattr(module, name)): new for (module, name), new in members.items()}
    places = [(vars(module), name, new) for (module, name), new in members.items()]
    for names in users:
        places += [(names, k, by_original[id(v)]) for k, v in names.items() if id(v) in by_original]
    added = [(names, name) for names in users for name in shadows if name not in names]
    originals = [(names, name, names[name]) for names, name, _ in places]
    try:
        for names, name, new in places:
            names[name] = new
        for names, name in added:
            names[name] = shadows[name]
        yield
    finally:
        for names, name, original in originals:
            names[name] = original
        for names, name in added:
            if names.get(name) is shadows[name]:
                del names[name]
