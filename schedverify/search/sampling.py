"""Comparisons on values that a Hypothesis strategy draws."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, suppress
from random import Random
from typing import Any
from unittest import mock

from hypothesis import HealthCheck, Phase, find, settings
from hypothesis.errors import NoSuchExample
from hypothesis.internal.cache import LRUCache
from hypothesis.internal.conjecture import providers
from hypothesis.internal.constants_ast import Constants
from hypothesis.strategies import SearchStrategy

from schedverify.claims.checks import Comparison, tightest
from schedverify.claims.claim import Sampled
from schedverify.errors import InputError
from schedverify.exact.numbers import brief
from schedverify.search.tally import Tally, is_idle


def sample(
    evidence: Sampled,
    compare: Callable[[Any], Iterable[Comparison]],
    trials: int,
    tally: Tally,
    shrink: bool = True,
) -> None:
    """Try `compare` on so many of the evidence's values, until one fails, and add to the tally."""

    def fails(value: Any) -> bool:
        found = tightest(compare(value))
        if found is None:
            return False
        if tally.drawn_failure is None:
            tally.trials += 1
            tally.decisive += evidence.decides(value) if evidence.decides else not is_idle(found)
            tally.nearest = max(tally.nearest or found, found, key=lambda c: c.severity)
        if not found.holds:
            tally.drawn_failure = found, value
        return not found.holds

    limits = settings(
        max_examples=trials,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
        phases=[Phase.generate, Phase.shrink] if shrink else [Phase.generate],
    )
    if not isinstance(strategy := evidence.strategy(), SearchStrategy):
        raise InputError(f"{evidence.description}: {brief(strategy)} is no Hypothesis strategy")
    with suppress(NoSuchExample), _without_local_constants():
        fails(find(strategy, fails, settings=limits, random=Random(0)))


def _without_local_constants() -> AbstractContextManager[object]:
    """Hypothesis draws the constants of whatever modules are loaded, and stores them in a folder.

    It has no setting against that, and a verdict must not depend on what else was imported.
    """
    return mock.patch.multiple(
        providers, _get_local_constants=Constants, CONSTANTS_CACHE=LRUCache(1024)
    )
