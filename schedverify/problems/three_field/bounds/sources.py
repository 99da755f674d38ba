"""Which searches for a witness serve which objective."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import TypeAlias

from schedverify.checker.bounds import THREE_FIELD_KINDS
from schedverify.claims.algorithm import AnyRun, Bound
from schedverify.core.validation import Document
from schedverify.exact.numbers import Number
from schedverify.problems.three_field.bounds import loads, sums
from schedverify.problems.three_field.bounds.view import View
from schedverify.problems.three_field.instance import ThreeField
from schedverify.problems.three_field.notation import Notation

Search: TypeAlias = Callable[..., Document | None]
# A bound's name, its kind of witness, and the search for one, the cheapest first.
_SEARCHES: list[tuple[str, str, Search]] = [
    ("critical paths", "trivial", lambda _: {"kind": "trivial"}),
    ("load, heads and tails", "window", loads.heads_and_tails),
    ("pigeonhole", "pigeonhole", loads.pigeonhole),
    ("runs of neighbours", "neighbours", loads.neighbours),
    ("shortest remaining work", "shortest-first", sums.shortest_first),
    ("mean busy times", "busy-times", sums.busy_times),
    ("average load", "average-load", loads.average_load),
    ("level loads", "tangents", loads.tangents),
    ("weighted loads", "window", loads.weighted_loads),
    ("time prices", "time-prices", sums.time_prices),
]
_GUIDED = sums.time_prices  # It starts from a run. The others need only the instance.


def bounds(notation: Notation) -> list[Bound]:
    """Return the sources of bounds for a problem, the cheapest first."""
    return [
        Bound(name, notation.name, partial(_witness, search), effort)
        for effort, (name, search) in enumerate(_serving(notation))
    ]


def quick_bound(instance: ThreeField) -> Number | None:
    """Return the best bound that needs no schedule, at which a local search may stop."""
    view, searches = _view(instance), _serving(instance.notation)
    best = view.strongest(filter(None, (view.unguided(s) for _, s in searches if s is not _GUIDED)))
    return view.value(best) if best else None


def _serving(notation: Notation) -> list[tuple[str, Search]]:
    objective = notation.objective
    return [
        (name, search)
        for name, kind, search in _SEARCHES
        if objective.name in THREE_FIELD_KINDS[kind][1]
        and not (kind == "trivial" and objective.of_loads)
    ]


@lru_cache(maxsize=1)
def _view(instance: ThreeField) -> View:
    return View(instance.to_json())


def _witness(search: Search, run: AnyRun) -> Document | None:
    view = _view(run.instance)
    return view.within_floats(search, run) if search is _GUIDED else view.unguided(search)
