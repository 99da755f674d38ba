"""The parameters of a user's function. No other module reads a signature."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple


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
