"""Holding a theorem's formulas against runs, to learn what in its goal stands for the claim."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from copy import copy
from fractions import Fraction
from functools import cache, lru_cache
from itertools import filterfalse
from operator import itemgetter
from typing import Any, NamedTuple

from schedverify.claims.algorithm import AnyRun
from schedverify.claims.checks import Check, Comparison
from schedverify.claims.claim import Theorem
from schedverify.claims.ties import Ties
from schedverify.commands.theorem_runs import at_speed_one, best_run, library_descriptions
from schedverify.core.ratio_claim import RatioClaim
from schedverify.core.schedule import Schedule
from schedverify.core.validation import Document
from schedverify.errors import LimitError
from schedverify.exact.numbers import Number
from schedverify.exact.surds import Exact, Surd
from schedverify.formulas.language import tree
from schedverify.formulas.language.tree import COMPARISONS, Node
from schedverify.formulas.ratios import as_formula, parse_ratio
from schedverify.formulas.values import reals
from schedverify.formulas.values.evaluation import UndefinedError
from schedverify.lemmas import goals, on_runs
from schedverify.lemmas.files.lemma import Assumption, Lemma
from schedverify.lemmas.kernel.logic import both
from schedverify.lemmas.on_runs import Table, Values, compiled

# A description with more entries than this grows with the numbers, and is not followed further.
_MOST_ENTRIES = 20_000
# The smaller and the larger cost of a guarantee. No file can have these names.
_LOW, _HIGH = Node("real", name="low'"), Node("real", name="high'")


class MismatchError(Exception):
    """The theorem is not about these runs, or not about this claim."""

    def __init__(self, cause: str, details: Document | None = None) -> None:
        super().__init__(cause)
        self.details = details or {}


class Described:
    """The descriptions of runs, each held against the assumptions, and how far they reached.

    `unfilled` has the ranges of the assumptions that were empty on every run so far. `largest` has
    the largest value of each name, and `sizes` which of m and n a variable has always been.
    `entries` counts all that were read, and `longest` is the length of the longest sequence.
    """

    def __init__(self, lemma: Lemma, theorem: Theorem, where: str) -> None:
        self.lemma, self.theorem = lemma, theorem
        self._read = on_runs.Reader(lemma, where)
        self._tests = [(a, on_runs.as_predicate(a.statement)) for a in lemma.assumptions]
        self._ranges = [
            (assumption.name, compiled(place.statement.args[2:4], place.within))
            for assumption in lemma.assumptions
            for place in goals.places(assumption.statement)
            if place.statement.op == "all" and not place.is_alternative()
        ]
        self.unfilled = list(self._ranges)
        self.entries = self.longest = 0
        self.largest: dict[str, Number] = {}
        self.sizes = {v.name: {"m", "n"} for v in self._read.declared if v.op == "integer"}

    def of(self, run: AnyRun, other: AnyRun) -> Iterator[Values]:
        """Yield the descriptions of a run beside another schedule, whatever the assumptions say."""
        for values in self._own(run, other) if self.theorem.describe else self._library(run, other):
            entries = sum(len(x) for x in values.values() if isinstance(x, Table))
            self.entries += entries
            if entries > _MOST_ENTRIES:
                raise LimitError(f"a description has more than {_MOST_ENTRIES} entries")
            yield values

    def _own(self, run: AnyRun, other: AnyRun) -> Iterator[Values]:
        describe: Any = self.theorem.describe
        if not (kept := _memory(describe, id(run), other.schedule)):
            given = describe(run, other.schedule)
            listed = [given] if isinstance(given, Mapping) else given or ()
            kept += run, [(copy(one), {}, _longest_in(one)) for one in listed]
        for description, known, longest in kept[1]:
            self.longest = max(self.longest, longest)
            yield self._read(description, known)

    def _library(self, run: AnyRun, other: AnyRun) -> Iterator[Values]:
        """Yield a numbering of the jobs that meets the assumptions, or else the nearest."""
        tried = []
        for values in map(self._read, library_descriptions(self.lemma, run, other.schedule)):
            tried.append((sum(not test(values) for _, test in self._tests), values))
            if not tried[-1][0]:
                break
        yield min(tried, key=lambda pair: pair[0])[1]

    def broken(self, values: Values, but: str | None = None) -> Assumption | None:
        """Return an assumption that fails, among all `but` those of one kind."""
        return next((a for a, test in self._tests if a.kind != but and not test(values)), None)

    def note(self, run: AnyRun, values: Values) -> None:
        """Require the assumptions of a real run, and keep what it reached."""
        if broken := self.broken(values):
            cause = f"the assumption {broken.name} fails: {broken.text}"
            raise MismatchError(cause, {"broken": broken.name})
        self.unfilled = [each for each in self.unfilled if not _is_filled(each[1], values)]
        own = {"m": getattr(run.instance, "machines", None), "n": run.instance.tasks}
        for name, x in values.items():
            largest = x.largest_size if isinstance(x, Table) else max(x, -x)
            self.largest[name] = max(self.largest.get(name, 0), largest)
            if name in self.sizes:
                self.sizes[name] = {size for size in self.sizes[name] if own[size] == x}

    def filled(self, values: Values) -> int:
        """Count the ranges that are not empty here."""
        return sum(_is_filled(ends, values) for _, ends in self._ranges)


@lru_cache(maxsize=256)
def _memory(describe: object, run_id: int, other: Schedule) -> list[Any]:
    """The place for a run and its descriptions, which several lemmas of a paper may read."""
    return []


def _longest_in(description: Any) -> int:
    sequences = description.values() if isinstance(description, Mapping) else ()
    return max(map(_longest, sequences), default=0)


def _longest(given: object) -> int:
    """Return the length of a sequence, or of its first row if that is longer."""
    rows = list(given.values()) if isinstance(given, Mapping) else given
    return max([len(rows), *map(_longest, rows[:1])]) if isinstance(rows, list | tuple) else 0


def _is_filled(ends: Any, values: Values) -> bool:
    with suppress(UndefinedError, LimitError):
        return any(first <= last for first, last in ends(values))
    return False


class _Reading(NamedTuple):
    """One way to read a comparison as a guarantee: the two terms that are its costs.

    `low` and `high` are positions in the comparison's rows. `shape` has `_LOW` and `_HIGH` there.
    """

    place: int
    low: int
    high: int
    shape: Node


class Link:
    """What in the goal stands for one check of the claim. Each run leaves fewer ways to read it."""

    def __init__(self, described: Described, check: Check, maximise: bool) -> None:
        self.described, self.check, self._maximise = described, check, maximise
        self.ratio, self.applies = check.claimed, check.applies or (lambda _: True)
        self.places = [
            p for p in goals.places(described.lemma.goal) if p.statement.op in COMPARISONS
        ]
        self.matched: set[int] = set()
        self.follows_other = self._negative = False
        self._readings: list[_Reading] = []
        self._rows = []
        for k, (comparison, within) in enumerate(self.places):
            left, right = comparison.args
            lows = list(goals.terms(left, _LOW)) if self.ratio else []
            highs = list(goals.terms(right, _HIGH)) if self.ratio else []
            self._rows.append(compiled((left, right, *(t for t, _ in (*lows, *highs))), within))
            self._readings += [
                _Reading(k, i, j, comparison._replace(args=(low, high)))
                for i, (_, low) in enumerate(lows, 2)
                for j, (_, high) in enumerate(highs, 2 + len(lows))
            ]

    def stating_the_claim(self) -> list[goals.Place]:
        """Return the comparisons of the goal that stand for the check."""
        return [self.places[k] for k in sorted(self.matched)]

    def stated(self, run: AnyRun) -> list[Comparison]:
        """Return the comparisons that the check makes of a run, unless it claims a ratio."""
        return list(self.check.comparisons(run.instance, run, Ties()))

    def examine(self, run: AnyRun, with_optimum: bool) -> list[Values]:
        """Require that the theorem is about this run, and return the run's descriptions."""
        wanted = self.stated(run)
        found: list[Values] = []
        for is_own in (True, False):
            if not is_own and not (with_optimum or wanted or not found):
                break
            own = at_speed_one(run) if self.ratio else run
            other = own if is_own else best_run(run.instance)
            described = list(self.described.of(run, other))
            for values in described:
                self.described.note(run, values)
            found += described
            wanted = self.unstated(run, other, described, wanted)
        if wanted:
            raise MismatchError(f"its goal does not state {wanted[0]}")
        if self.ratio and not found:
            raise MismatchError("`describe` gives no description")
        return found

    def unstated(
        self, run: AnyRun, other: AnyRun, described: list[Values], wanted: list[Comparison]
    ) -> list[Comparison]:
        """Return the comparisons of a rule that the goal does not make, or narrow a guarantee."""
        try:
            rows = [[row for values in described for row in at(values)] for at in self._rows]
        except UndefinedError as error:
            raise MismatchError(f"its goal has no value: {error}") from None
        if self.ratio and described:
            self._narrow(self.ratio, run, other, rows)
        sides_at = cache(lambda k: _Rows(rows[k], (0, 1)))
        return [comparison for comparison in wanted if not self._states(comparison, sides_at)]

    def _states(self, wanted: Comparison, sides_at: Callable[[int], "_Rows"]) -> bool:
        sides = _real(wanted.left), _real(wanted.right)
        for k, place in enumerate(self.places):
            if wanted.relation in (place.statement.op, "<=") and sides in sides_at(k):
                if not wanted.holds:
                    raise MismatchError(f"its goal fails, at {wanted}; please report this")
                self.matched.add(k)
                return True
        return False

    def _narrow(self, claim: RatioClaim, run: AnyRun, other: AnyRun, rows: list[Any]) -> None:
        costs = (other.cost, run.cost) if self._maximise else (run.cost, other.cost)
        sides = claim.on(run.instance).sides(run.cost, other.cost) if _is_computed(claim) else ()
        wanted = (*costs, *map(_real, sides))
        more = (0, 1) if sides else ()
        self._readings = [
            r for r in self._readings if wanted in _Rows(rows[r.place], (r.low, r.high, *more))
        ]
        if not self._readings:
            compared = f"the cost {run.cost} with another schedule's {other.cost}"
            raise MismatchError(f"its goal does not compare {compared} as the claim does")
        self.follows_other |= other.cost != run.cost
        self._negative |= min(costs) < 0

    def require_ratio(self, machines: int | None, seconds: float) -> None:
        """Prove that the goal's ratio is at most the claim's, for all m, n and parameters."""
        if not (claim := self.ratio):
            return
        doubts = []
        for reading in self._readings:
            if _is_computed(claim):
                sizes = {name for name, meanings in self.described.sizes.items() if meanings}
                by_sizes = reading.shape.names <= {*sizes, _LOW.name, _HIGH.name}
                doubt = "give the claim's as a number or a formula, not a function" * by_sizes
            else:
                given, wanted = both(reading.shape, *self._facts(machines)), self._claimed(claim)
                doubt = goals.doubt_about(self.described.lemma, given, wanted, seconds) or ""
            if not doubt:
                self.matched.add(reading.place)
                return
            doubts.append(doubt)
        raise MismatchError(f"its ratio is not shown to be at most the claim's: {doubts[0]}")

    def _facts(self, machines: int | None) -> Iterator[Node]:
        """`machines` is their number, if the problem fixes it."""
        size = {name: Node("integer", name=f"{name}'") for name in "mn"}
        yield from (Node("<=", (tree.number(1), each)) for each in size.values())
        yield from (Node("<=", (tree.number(0), x)) for x in (_LOW, _HIGH) if not self._negative)
        yield from [Node("==", (size["m"], tree.number(machines)))] if machines else ()
        for name, meanings in self.described.sizes.items():
            if len(meanings) == 1:
                yield Node("==", (Node("integer", name=name), size[min(meanings)]))

    def _claimed(self, claim: RatioClaim) -> Node:
        ratio, plus = (_formula(term, dict(claim.values)) for term in (claim.ratio, claim.plus))
        if self._maximise:  # 3/4 and 4/3 are then the same claim.
            ratio = Node("max", (ratio, tree.power(ratio, tree.number(-1))))
        return Node("<=", (_LOW, tree.add(tree.multiply(ratio, _HIGH), plus)))


def speaks_of_machines(claim: RatioClaim | None) -> bool:
    """Say whether a claim's ratio is a formula in m, and so is about every m."""
    terms = (claim.ratio, claim.plus) if claim else ()
    return any(callable(term) or re.search(r"(?<![a-z])m\b", str(term)) for term in terms)


def _is_computed(claim: RatioClaim) -> bool:
    return callable(claim.ratio) or callable(claim.plus)


def _formula(term: object, settings: Mapping[str, Number]) -> Node:
    if isinstance(term, Surd):
        term = f"({term.rational}) + ({term.factor})*sqrt({term.radicand})"
    meanings = {name: Node("integer", name=f"{name}'") for name in "mn"}
    meanings |= {name: tree.number(value) for name, value in settings.items()}
    return parse_ratio(as_formula(str(term)), meanings, "the claim's ratio")


class _Rows:
    """Some positions of each row, for asking whether a row has exactly these numbers there."""

    def __init__(self, rows: list[tuple[Any, ...]], positions: tuple[int, ...]) -> None:
        self._every = list(map(itemgetter(*positions), rows))
        self._rational = set(filter(_is_rational, self._every))
        self._irrational = list(filterfalse(_is_rational, self._every))

    def __contains__(self, wanted: tuple[reals.Real, ...]) -> bool:
        if _is_rational(wanted):
            return wanted in self._rational or wanted in self._irrational
        return wanted in self._every


def _is_rational(numbers: tuple[object, ...]) -> bool:
    return {int, Fraction}.issuperset(map(type, numbers))


def _real(x: Exact) -> reals.Real:
    if isinstance(x, Surd):
        root = reals.positive_power(x.radicand, Fraction(1, 2))
        return x.rational + x.factor * root
    if not isinstance(x, int | Fraction):
        raise MismatchError(f"the claim compares {x!r}, which is not an exact number")
    return x
