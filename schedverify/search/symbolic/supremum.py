"""Showing that a fault cannot exceed a ratio, or finding where it does.

A lemma starts with no hypothesis. When a point survives every choice of the rival, it either breaks
a comparison on the algorithm's path, which becomes a hypothesis, or is a worse instance. So a lemma
keeps few hypotheses, and serves every leaf that has them.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from schedverify.checker.worst.forms import (
    ONE,
    ZERO,
    Form,
    Row,
    above,
    add,
    at_least,
    minus,
    scale,
    variable,
)
from schedverify.exact.numbers import Number, common_denominator, divide
from schedverify.search.symbolic.models import Rivals
from schedverify.search.symbolic.simplex import Contradiction, Point, Vertex, dot


class Threshold(NamedTuple):
    """What is to be ruled out: exceeding `ratio` and `plus`; with `reaching`, also meeting them."""

    ratio: Number = 1
    plus: Number = 0
    reaching: bool = False


class Lemma(NamedTuple):
    """`proof` is a choice with a proof an option, or a list of rows' places and multipliers.

    A place counts from the row of the excess, so those of `given` are negative.
    """

    given: tuple[Row, ...]
    proof: Any


class Cell(NamedTuple):
    """Where `rows` hold, the algorithm and one rival have the ratio `above` over `below`.

    Both are None where the algorithm gives no feasible solution. `order` numbers the jobs.
    """

    variables: int
    rows: list[Row]
    above: Form | None
    below: Form | None
    order: tuple[int, ...] = ()

    def beyond(self, threshold: Threshold) -> list[Row]:
        """Return the rows that say that a point does what the threshold rules out."""
        if self.above is None or self.below is None:
            return [Row(ZERO)]
        allowed = add(scale(self.below, threshold.ratio), scale(ONE, threshold.plus))
        if threshold.reaching:
            return [at_least(self.above, allowed), above(self.below, ZERO)]
        return [above(self.above, allowed)]

    def supremum(self, plus: Number = 0) -> Number | None:
        """Return the ratio's maximum on the closure, or None for no bound."""
        assert self.above is not None
        assert self.below is not None
        excess, least = minus(self.above, scale(ONE, plus)), variable(self.variables)
        rows = [
            *(Row(form) for form, _ in self.rows),
            above(excess, ZERO),
            at_least(least, self.below),
        ]
        best = Vertex.origin(least).adding(rows)  # type: ignore[arg-type]
        assert isinstance(best, Vertex)
        top, bottom = dot(excess, best.point), dot(least, best.point)
        return divide(top, bottom) if bottom else None


class _SurvivorError(Exception):
    """A point has survived every choice."""

    def __init__(self, vertex: Vertex, state: Any) -> None:
        self.vertex, self.state = vertex, state


class Prover:
    """Proves lemmas about one piece of the cost, or about infeasibility if that is None.

    `tick` is called now and then, and may raise. Without `keep`, a lemma's proof is dropped.
    """

    def __init__(
        self,
        rivals: Rivals,
        cost: Form | None,
        threshold: Threshold,
        keep: bool,
        tick: Callable[[], None],
    ) -> None:
        self.rivals, self.keep, self.tick = rivals, keep, tick
        top, bottom, rows = (None, None, []) if cost is None else rivals.sides(cost)
        self.cell = Cell(rivals.variables, [*rivals.rows, *rows], top, bottom)
        self._beyond = self.cell.beyond(threshold)
        # Our row of the excess is the checker's, times this.
        self._factor = 1
        if top is not None and bottom is not None:
            allowed = add(scale(bottom, threshold.ratio), scale(ONE, threshold.plus))
            self._factor = common_denominator(minus(top, allowed))
        self._first = len(self._beyond) + len(self.cell.rows)
        self._root = Vertex.origin([1] * rivals.variables).adding([*self._beyond, *self.cell.rows])
        self._given = 0
        self.branches = 0

    def prove(self, known: Sequence[Row]) -> Lemma | Cell:
        """Return a lemma whose hypotheses are among the rows, or a cell past the threshold."""
        given, root = [], self._root
        if self.cell.above is None and isinstance(root, Vertex):
            # As a rule, the path alone shows that a schedule is feasible.
            found, given = root.adding(known), list(known)
            if isinstance(found, Contradiction):
                given = [known[at - self._first] for at, _ in found.terms if at >= self._first]
            root = root.adding(given)
        closed: dict[Any, Any] = {}
        while True:
            self._given = len(given)
            try:
                return Lemma(tuple(reversed(given)), self._close(root, self.rivals.start, closed))
            except _SurvivorError as survivor:
                vertex, state = survivor.vertex, survivor.state
            if (broken := _first_broken(known, vertex.point)) is None:
                branch = vertex.rows[self._first + self._given :]
                taken = self.rivals.settled(state, vertex.point)
                return self.cell._replace(rows=[*self.cell.rows, *known, *branch, *taken])
            assert isinstance(root, Vertex)
            given.append(broken)
            root = root.adding([broken])

    def _close(self, vertex: Vertex | Contradiction, state: Any, closed: dict[Any, Any]) -> Any:
        """`closed` keeps the options that are done, for when the search starts again."""
        if type(vertex) is Contradiction:
            self.branches += 1
            return self._multipliers(vertex) if self.keep else ()
        assert type(vertex) is Vertex
        self.tick()
        choice = self.rivals.choose(state, vertex.point)
        if choice is None:
            raise _SurvivorError(vertex, state)
        options = self.rivals.options(state, choice)
        proofs = closed.setdefault(choice, [{} for _ in options])
        children = [
            (k, vertex.adding(o[1])) for k, o in enumerate(options) if type(proofs[k]) is dict
        ]
        # An option that costs the point nothing is the likeliest to let it survive.
        children.sort(key=lambda child: getattr(child[1], "point", None) is not vertex.point)
        for k, child in children:
            proofs[k] = self._close(child, options[k][0], proofs[k])
        return (choice, proofs) if self.keep else ()

    def _multipliers(self, contradiction: Contradiction) -> list[int]:
        first, given, flat = self._first, self._given, []
        for place, weight in contradiction.terms:
            if place >= first:
                place = place - given if place >= first + given else first - place - 1
            flat += [place, weight if place else weight * self._factor]
        return flat


def _first_broken(rows: Sequence[Row], point: Point) -> Row | None:
    """Prefer a row's weak form, which more leaves have."""
    values = [dot(row.form, point) for row in rows]
    weak = (Row(row.form) for row, value in zip(rows, values, strict=True) if value < 0)
    strict = (row for row, value in zip(rows, values, strict=True) if row.strict and not value)
    return next(weak, None) or next(strict, None)
