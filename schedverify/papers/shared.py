"""What the code of several papers needs."""

from collections.abc import Callable, Iterable
from contextvars import ContextVar
from dataclasses import replace
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

from schedverify import Control, Curve, weakened
from schedverify.claims.algorithm import AnyRun
from schedverify.core.validation import require_among

Solver = TypeVar("Solver", bound=Callable[..., object])

AUDITING_OURS = ContextVar("whether one of our own claims is being audited", default=False)


def solved_once(solve: Solver) -> Solver:
    """Let an audit compute a stage, such as a relaxation, once for all claims and tie-breaks.

    Any other caller gets a solution of its own, which it is free to change.
    """
    remembered = lru_cache(maxsize=1024)(solve)

    @wraps(solve)
    def either(*arguments: Any) -> object:
        return (remembered if AUDITING_OURS.get() else solve)(*arguments)

    return cast("Solver", either)


def one_of(*options: str) -> Callable[[object, str], str]:
    """Return the reader of a setting that is one of these words."""

    def read(value: object, where: str) -> str:
        require_among(value, options, where)
        return str(value)

    return read


def curve(label: str, function: Callable[[Any], Any], over: Iterable[Any]) -> Curve:
    """Return the graph of an exact function, to be drawn."""
    return Curve(label, [(float(x), float(function(x))) for x in over])


def with_details(run: AnyRun, **changes: object) -> AnyRun:
    """Return the run with some of its details replaced."""
    return replace(run, details=replace(run.details, **changes))


def faulty(description: str, stage: str, spoil: Callable[[Any], object]) -> Control:
    """Return the control in which one stage of each run is `spoil(run.details)`."""
    return weakened(description, lambda run: with_details(run, **{stage: spoil(run.details)}))
