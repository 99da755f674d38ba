"""Calling a hypothesis, or a statement about an instance or a run, and reading what it gives.

A truth value is refused where it comes from a comparison that floats have decided by rounding.
"""

import functools
import math
import operator
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import redirect_stdout
from dataclasses import replace
from itertools import islice
from numbers import Real
from typing import Any

from schedverify.claims.algorithm import Run
from schedverify.claims.checks import Comparison
from schedverify.claims.ties import Ties
from schedverify.core.blame import blamed, located
from schedverify.core.instance import Instance
from schedverify.core.solutions import leaves
from schedverify.core.space import Space
from schedverify.errors import InputError, NotApplicableError, ParameterError
from schedverify.exact.numbers import brief
from schedverify.functions.answers import exact_number
from schedverify.functions.binder import Given, call
from schedverify.functions.loading import load_function, plain
from schedverify.functions.serving import Function

_MOST_YIELDED = 100_000
_IS_TRUE = " is true"
_RELATIONS = ("<=", "<", "==", ">=", ">")
_CONVERSIONS = (operator.index, int, float, bool, hash)
# Watching is slow, so a hypothesis gets it on its first calls, and then on a share of them.
_FIRST_WATCHED, _ONE_IN, _FOR_GOOD = 50, 20, 10**9
_MOST_WATCHERS = 64

_comparisons_in_floats = 0
_watchers: dict[int, Callable[..., Any]] = {}


def admits(space: Space, instance: Instance) -> bool:
    """Whether the instance has enough tasks, the fixed values, and what `where` asks."""
    if instance.tasks < space.min_tasks:
        return False
    if space.fixed:
        fields = instance.fields()
        if any(set(leaves(fields[name])) - {value, None} for name, value in space.fixed):
            return False
    if space.where is None:
        return True
    function = load_function(space.where) if isinstance(space.where, str) else space.where
    try:
        with redirect_stdout(sys.stderr):
            answer = call(function, given := Given(instance))
            _watch_hypothesis(function, given)
            # A tuple, a list or a generator would be true whatever it held.
            if answer is not None and not isinstance(plain(answer), Iterable):
                return bool(answer)
    except NotApplicableError:
        return False
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise blamed(error, function, "hypothesis", instance) from None
    returned = "None" if answer is None else f"a {type(answer).__name__}"
    raise InputError(
        f"the hypothesis {located(function)} returned {returned}; return True or False"
    )


def comparisons_of(function: Function, given: Given) -> list[Comparison]:
    """Call a statement, and return its comparisons."""
    comparisons = stated(function, call(function, given))
    if any(not each.holds and str(each.where).endswith(_IS_TRUE) for each in comparisons):
        _refuse_rounded_truth(function, given)
    return comparisons


def holds(function: Function, given: Given) -> bool:
    """Call a statement as a hypothesis. One that decides nothing is not met."""
    returned = call(function, given)
    is_met = returned is not None and all(each.holds for each in stated(function, returned))
    _watch_hypothesis(function, given)
    return is_met


def listed(function: Function, value: object) -> Any:
    """Return what a function has returned, with a list in place of an iterator."""
    if not isinstance(value, Iterator):
        return value
    items = list(islice(value, _MOST_YIELDED + 1))
    if len(items) > _MOST_YIELDED:
        raise ParameterError(f"{located(function)} yields more than {_MOST_YIELDED} values")
    return items


def stated(function: Function, returned: Any) -> list[Comparison]:
    """Read what a statement has returned: None, one comparison, or several."""
    if isinstance(returned, Iterator | list):
        return [_comparison(function, each) for each in listed(function, returned)]
    return [] if returned is None else [_comparison(function, returned)]


def _comparison(function: Function, given: Any) -> Comparison:
    """Read a truth value, `(left, relation, right)` or a `Comparison`."""
    where = getattr(function, "__name__", "the statement").replace("<lambda>", "the statement")
    if not isinstance(given, tuple):
        given = plain(given)
    if isinstance(given, bool):
        return Comparison(where + _IS_TRUE, int(given), 1, "==")
    parts: Any
    if isinstance(given, Comparison):
        where, parts = given.where, (given.left, given.relation, given.right)
    else:
        parts = given if isinstance(given, tuple) and len(given) == 3 else (None, None, None)
    left, relation, right = parts
    if str(relation) not in _RELATIONS:
        raise ParameterError(
            f"{located(function)} gave {brief(given)}; a statement gives True, False, None or "
            'a comparison such as (left, "<=", right)'
        )
    if relation.startswith(">"):
        left, relation, right = right, relation.replace(">", "<"), left
    return Comparison(where, exact_number(function, left), exact_number(function, right), relation)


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


def _watch_hypothesis(function: Callable[..., Any], given: Given) -> None:
    """Refuse a hypothesis that rounding decides. One that compares floats is always watched."""
    state, before = vars(_watching(function)), _comparisons_in_floats
    count = state.get("_calls", 0)
    if count < _FIRST_WATCHED or not count % _ONE_IN:
        _refuse_rounded_truth(function, given)
    state["_calls"] = count + 1 if _comparisons_in_floats == before else -_FOR_GOOD


def _watching(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return the function on watched numbers. That keeps it alive, so its address is its own."""

    def watching(*values: Any, **named: Any) -> Any:
        return function(*map(_watched, values), **{k: _watched(v) for k, v in named.items()})

    if id(function) not in _watchers:  # A callable object may have no hash.
        if len(_watchers) >= _MOST_WATCHERS:
            _watchers.clear()
        _watchers[id(function)] = functools.wraps(function)(watching)
    return _watchers[id(function)]


def _refuse_rounded_truth(function: Callable[..., Any], given: Given) -> None:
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
