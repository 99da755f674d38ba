"""Whether a truth value comes from a comparison that floats have decided by rounding."""

import functools
import math
import operator
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from numbers import Real
from typing import Any

from schedverify.claims.algorithm import Run
from schedverify.claims.ties import Ties
from schedverify.core.blame import located
from schedverify.core.instance import Instance
from schedverify.errors import ParameterError
from schedverify.functions.binder import Given, call

_CONVERSIONS = (operator.index, int, float, bool, hash)
# Watching is slow, so a hypothesis gets it on its first calls, and then on a share of them.
_FIRST_WATCHED, _ONE_IN, _FOR_GOOD = 50, 20, 10**9

_calls: Counter[int] = Counter()
_comparisons_in_floats = 0


class _Watched:
    """A number, or what holds some. A near tie in floats raises `FloatingPointError`."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __getattr__(self, name: str) -> Any:
        return _watched(getattr(vars(self).get("value"), name))


def _watched(value: Any) -> Any:
    if type(value) in (list, tuple):
        return type(value)(map(_watched, value))
    is_watched = type(value) is not bool and isinstance(value, Real | Run | Instance)
    return _Watched(value) if is_watched else value


def _method(operate: Callable[..., Any], step: int = 1) -> Callable[..., Any]:
    def method(*operands: Any) -> Any:
        global _comparisons_in_floats
        values = [each.value if type(each) is _Watched else each for each in operands][::step]
        result = operate(*values)
        if type(result) is bool and float in map(type, values):
            _comparisons_in_floats += 1
            if 0 < abs(values[0] - values[-1]) <= 1e-14 * abs(values[0]) < math.inf:
                raise FloatingPointError(f"{values[0]} with {values[-1]}")
        return result if operate in _CONVERSIONS else _watched(result)

    return method


for _operate in _CONVERSIONS:
    setattr(_Watched, f"__{_operate.__name__}__", _method(_operate))
for _name in ("lt", "le", "eq", "ne", "ge", "gt", "neg", "abs"):
    setattr(_Watched, f"__{_name}__", _method(getattr(operator, _name)))
for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow"):
    setattr(_Watched, f"__{_name}__", _method(getattr(operator, _name)))
    setattr(_Watched, f"__r{_name}__", _method(getattr(operator, _name), -1))


def watch_hypothesis(function: Callable[..., Any], given: Given) -> None:
    """Refuse a hypothesis that rounding decides. One that compares floats is always watched."""
    count, before = _calls[id(function)], _comparisons_in_floats
    if count < _FIRST_WATCHED or not count % _ONE_IN:
        refuse_rounded_truth(function, given)
    _calls[id(function)] = count + 1 if _comparisons_in_floats == before else -_FOR_GOOD


@functools.lru_cache(maxsize=64)
def _watching(function: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(function)
    def watching(*values: Any, **named: Any) -> Any:
        return function(*map(_watched, values), **{k: _watched(v) for k, v in named.items()})

    return watching


def refuse_rounded_truth(function: Callable[..., Any], given: Given) -> None:
    """Call a statement again on watched numbers, and refuse it if rounding decides a comparison."""
    try:
        list(call(_watching(function), replace(given, ties=Ties(given.ties.picks))))
    except FloatingPointError as close:
        raise ParameterError(
            f"{located(function)} compares {close}, which differ only by the rounding of floats; "
            "use fractions.Fraction, or multiply through"
        ) from None
    except Exception:  # A truth value is no iterable, and some code needs plain numbers.
        return
