"""Stand-ins for the built-ins and library functions that a symbolic number cannot get through.

They are for a child process only.
"""

import builtins
import heapq
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from schedverify.search.symbolic.arrays import numpy_stand_ins
from schedverify.search.symbolic.numbers import Time, Tracer
from schedverify.trials.stand_ins import Callback, standing_in

_HEAP = ("heappush", "heappop", "heapreplace", "heappushpop", "heapify")
_PLAIN = (int, str, float)


@contextmanager
def symbolic_builtins(tracer: Tracer, functions: Sequence[object]) -> Iterator[None]:
    """Catch the type tests that a time cannot notice, and let `Fraction` and NumPy take times."""
    shadows: dict[str, Callback] = {"type": _guarded("type"), "id": _guarded("id")}
    shadows |= {"print": lambda *_, **__: None, "isinstance": _isinstance}
    shadows |= {function.__name__: _keyed(function) for function in (sorted, min, max)}
    members: dict[tuple[Any, str], Callback] = {
        (heapq, name): _on_heap(getattr(heapq, name)) for name in _HEAP
    }
    if numpy := sys.modules.get("numpy"):
        members |= numpy_stand_ins(numpy, tracer)
    make = vars(Fraction)["__new__"]

    def fraction(cls: Any, numerator: Any = 0, denominator: Any = None, **options: Any) -> Any:
        if type(denominator) is Time:
            tracer.refuse("divides by a time")
        if type(numerator) is Time:
            return numerator if denominator is None else numerator / make(cls, denominator)
        return make(cls, numerator, denominator, **options)

    Fraction.__new__ = staticmethod(fraction)  # type: ignore[method-assign]
    try:
        with standing_in(functions, members, shadows):
            yield
    finally:
        Fraction.__new__ = make  # type: ignore[method-assign]


def _isinstance(value: Any, kinds: Any) -> bool:
    if type(value) is not Time:
        return isinstance(value, kinds)
    if len({isinstance(number, kinds) for number in (1, Fraction(1, 2), 0.5)}) > 1:
        value.tracer.refuse("tests the type of a time")
    return isinstance(1, kinds)


def _guarded(name: str) -> Callback:
    def guarded(*args: Any) -> object:
        if type(args[0]) is Time:
            args[0].tracer.refuse(f"calls {name}() on a time")
        return getattr(builtins, name)(*args)

    return guarded


class _Key:
    """Orders (time, index) pairs with one fork, where a tuple asks `==` first and then `<`."""

    __slots__ = ("item",)

    def __init__(self, item: Any) -> None:
        self.item = item

    def __lt__(self, other: "_Key") -> Any:
        a, b = self.item, other.item
        pairs = type(a) is type(b) is tuple and len(a) == len(b) == 2
        if pairs and type(a[1]) is type(b[1]) and type(a[1]) in _PLAIN and _are_times(a[0], b[0]):
            return a[0] <= b[0] if a[1] < b[1] else a[0] < b[0]
        return a < b

    def __gt__(self, other: "_Key") -> Any:
        return other < self if type(self.item) is tuple else self.item > other.item


def _are_times(a: object, b: object) -> bool:
    return type(a) is Time or type(b) is Time


def _keyed(function: Callback) -> Callback:
    """Return `sorted`, `min` or `max`, which compares pairs by `_Key`."""

    def keyed(*args: Any, key: Callback | None = None, **options: Any) -> Any:
        def wrapped(item: Any) -> Any:
            value = item if key is None else key(item)
            return _Key(value) if type(value) is tuple else value

        return function(*args, key=wrapped, **options)

    return keyed


def _on_heap(function: Callback) -> Callback:
    def on_heap(heap: list[Any], *items: Any) -> Any:
        keys = list(map(_Key, heap))
        result = function(keys, *map(_Key, items))
        heap[:] = [key.item for key in keys]
        return result and result.item

    return on_heap
