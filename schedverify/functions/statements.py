"""Calling a statement about an instance or a run, and reading the comparisons that it gives."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from schedverify.claims.checks import Comparison
from schedverify.core.blame import located
from schedverify.errors import ParameterError
from schedverify.exact.numbers import brief
from schedverify.functions.answers import exact_number
from schedverify.functions.binder import Given, call
from schedverify.functions.loading import plain
from schedverify.functions.rounding import refuse_rounded_truth, watch_hypothesis
from schedverify.functions.serving import Function

_MOST_YIELDED = 100_000
_IS_TRUE = " is true"
_RELATIONS = ("<=", "<", "==", ">=", ">")


def comparisons_of(function: Function, given: Given) -> list[Comparison]:
    """Call a statement, and return its comparisons."""
    comparisons = stated(function, call(function, given))
    if any(not each.holds and str(each.where).endswith(_IS_TRUE) for each in comparisons):
        refuse_rounded_truth(function, given)
    return comparisons


def holds(function: Function, given: Given) -> bool:
    """Call a statement as a hypothesis. One that decides nothing is not met."""
    returned = call(function, given)
    is_met = returned is not None and all(each.holds for each in stated(function, returned))
    watch_hypothesis(function, given)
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
    left: Any
    right: Any
    relation: Any
    if isinstance(given, Comparison):
        where, left, right, relation = given
    elif isinstance(given, tuple) and len(given) == 3:
        left, relation, right = given
    else:
        left = relation = right = None
    if str(relation) not in _RELATIONS:
        raise ParameterError(
            f"{located(function)} gave {brief(given)}; a statement gives True, False, None or "
            'a comparison such as (left, "<=", right)'
        )
    if relation.startswith(">"):
        left, relation, right = right, relation.replace(">", "<"), left
    return Comparison(where, exact_number(function, left), exact_number(function, right), relation)
