"""Putting questions to Z3, and telling it more wherever its model is wrong about some part."""

import bisect
import contextlib
import math
import time
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import z3

from schedverify.errors import LimitError
from schedverify.formulas.language.substitution import substitute
from schedverify.formulas.language.tree import Node, number
from schedverify.lemmas.clock import allow
from schedverify.lemmas.files.lemma import Lemma
from schedverify.lemmas.kernel.logic import ZERO, both, either, implies, negation
from schedverify.lemmas.kernel.queries import Mode, Query, context
from schedverify.lemmas.kernel.terms import quantity, truth
from schedverify.lemmas.scalars import laws
from schedverify.lemmas.scalars.encoding import Encoding, as_fraction, has_value, is_true, prepared
from schedverify.lemmas.scalars.exponentials import Curve
from schedverify.lemmas.scalars.witnesses import Question, Witness, confirm, nearly, read_number

MAX_REFINEMENTS = 60
MAX_WRITTEN_OUT = 24  # terms of a sum, or factors of a product
SHORT = 4  # the same, while general laws are still being added
MAX_POINTS = 200_000

_REACHES = (2**4, 2**8, 2**18, 2**60)  # how far from 0 the side of a box is sought, in turn
_BOX_WORK, _BRIEF_WORK = 100_000, 2_000_000
_EXPORT_SECONDS = 2


class Strategy(NamedTuple):
    """An encoding and an engine. No one of them is quick on every lemma."""

    engine: str
    mode: Mode = "relaxed"
    cleared: bool = True
    inductive: bool = False

    def solver(self, seed: int) -> Any:
        ctx = context()
        if self.engine == "default":
            return z3.Solver(ctx=ctx)
        if self.engine == "smt":
            simplify = z3.With("simplify", som=True, ctx=ctx)
            return z3.Then(simplify, z3.With("smt", random_seed=seed, ctx=ctx), ctx=ctx).solver()
        order = {"shuffle_vars": True, "reorder": False} if self.engine == "shuffled" else {}
        return z3.With("qfnra-nlsat", seed=seed, ctx=ctx, **order).solver()


STRATEGIES = (
    Strategy("nlsat", cleared=False),
    Strategy("nlsat", inductive=True),
    Strategy("nlsat"),
    Strategy("smt", "separate", cleared=False),
    Strategy("shuffled"),
    Strategy("default", "separate"),
    Strategy("smt", cleared=False, inductive=True),
)


def attempts(lemma: Lemma) -> list[tuple[Strategy, Question]]:
    """Return the strategies and questions worth a try, the most promising first."""
    inductive = [Question.FALSE] if lemma.sizes else []
    return [(s, q) for s in STRATEGIES for q in (inductive if s.inductive else Question)]


def _statement(lemma: Lemma, question: Question, inductive: bool = False) -> Node:
    """Return what holds at a point that answers the question with a yes.

    By induction, if there is a counterexample, there is one at which no positive size can drop.
    """
    if question is Question.POSSIBLE:
        return is_true(lemma.premise)
    if question is Question.UNDEFINED:
        return negation(
            both(has_value(lemma.premise), implies(lemma.premise, has_value(lemma.goal)))
        )
    failure = both(lemma.premise, negation(lemma.goal))
    groups = [[n] for n in lemma.sizes] + [lemma.sizes] * ("binomial" in failure.ops)
    least = []
    for group in filter(None, groups) if inductive else ():
        positive = both(*(Node("<", (ZERO, n)) for n in group))
        smaller = is_true(substitute(failure, {n: n - 1 for n in group}))
        least.append(either(negation(positive), both(positive, negation(smaller))))
    return both(is_true(failure), *least)


def ask(
    lemma: Lemma, question: Question, strategy: Strategy, seed: int, seconds: float
) -> Witness | None:
    """Return a checked point, or None if Z3 finds that there is none. Call this in a child.

    Each query gets `seconds` anew, up to a few times as much in all.
    """
    deadline = time.process_time() + 3 * seconds
    statement = _statement(lemma, question, strategy.inductive)
    refiner = _Refiner(lemma, statement, strategy)
    for query in refiner.rounds():
        solver = query.given_to(strategy.solver(seed))
        allow(min(seconds, deadline - time.process_time()))
        if (answer := solver.check()) == z3.unsat:
            return None
        if answer != z3.sat:
            break
        refiner.model = solver.model()
        if witness := confirm(lemma, question, refiner.point()):
            return witness
    raise LimitError("Z3 gave up, or its model failed the exact check")


class _Refiner:
    """Adds facts to an encoding. Each holds at every real point, whatever `model` suggested it."""

    def __init__(self, lemma: Lemma, statement: Node, strategy: Strategy) -> None:
        self.lemma, self.statement, self.strategy = lemma, statement, strategy
        self.encoding = encoding = Encoding()
        encoding.plain(statement)
        self.parts = list(encoding.stand_ins)
        if not strategy.inductive:
            encoding.facts.extend([encoding.law(law) for law in laws.bridging_laws(self.parts)])
        self.reserves = [list(map(encoding.law, each)) for each in laws.laws_of_powers(self.parts)]
        self.model: Any = None
        self.curve: Curve | None = None

    def query(self) -> Query:
        return self.encoding.query(self.statement, self.strategy.mode, self.strategy.cleared)

    def rounds(self) -> Iterator[Query]:
        """Yield queries that know ever more. After each, the caller sets `model` or stops."""
        for _ in range(MAX_REFINEMENTS):
            self._query, before = self.query(), len(self.encoding.facts)
            yield self._query
            if self.parts:
                self._refine(self.encoding.facts)
            if len(self.encoding.facts) == before:
                return

    def point(self) -> dict[str, Any]:
        return {variable.name: self._value(variable) for variable in self.lemma.variables}

    def _value(self, plain: Node) -> Any:
        return read_number(self._query.value(quantity(plain), self.model))

    def _read(self, node: Node) -> Fraction:
        top, bottom = (nearly(self._value(x)) for x in as_fraction(self.encoding.plain(node)))
        return top / (bottom or 1)

    def _true(self, statement: Node) -> bool:
        term = truth(prepared(self.encoding.plain(statement), True))
        return bool(z3.is_true(self._query.value(term, self.model)))

    def _refine(self, facts: list[Node]) -> None:
        for reserve in self.reserves:
            if broken := [law for law in reserve if law not in facts and not self._true(law)]:
                facts += broken
                return
        before = len(facts)
        self.curve = self.curve or Curve(self.encoding, self.statement)
        found = self.curve.broken_laws(self._read, self._true) if len(facts) == before else []
        for n in (variable for variable in self.lemma.variables if variable.is_whole):
            if (x := self._read(n)).denominator > 1 and (self.curve.exhausted or abs(x) < SHORT):
                found.append(laws.instance("a <= b or a > b", n, number(math.floor(x))))
        longest = MAX_WRITTEN_OUT if self.curve.exhausted else SHORT
        for node in self.parts:
            if sizes := [math.floor(self._read(arg)) for arg in laws.size_arguments(node)]:
                found += laws.law_at_sizes(node, sizes, longest)
        facts += [law for law in list(map(self.encoding.law, found)) if law not in facts]


def follows(assumptions: tuple[Node, ...], goal: Node) -> bool:
    """Say whether Z3 soon finds the goal defined and true wherever the assumptions hold."""
    doubt = both(*map(is_true, assumptions), negation(is_true(goal)))
    return Encoding().query(doubt, "relaxed", cleared=True).answer(_BRIEF_WORK) == "unsat"


def box_ranges(lemma: Lemma) -> dict[str, range] | None:
    """Return a range for each variable that occurs. Outside them the premise is false.

    Return None unless all are integers, and there are few points.
    """
    variables, encoding = sorted(lemma.statement.free), Encoding()
    allowed = negation(is_true(lemma.premise, False))

    def is_at_most(side: Node, bound: int) -> bool:
        query = encoding.query(both(allowed, Node("<", (number(bound), side))), "linear")
        return query.answer(_BOX_WORK) == "unsat"

    def largest(side: Node) -> int:
        reach = next((r for r in _REACHES[:-1] if is_at_most(side, r)), _REACHES[-1])
        low = next((-r for r in _REACHES if not is_at_most(side, -r)), reach)
        return low + bisect.bisect(range(low, reach), False, key=lambda x: is_at_most(side, x))

    if not all(v.is_whole for v in variables) or not all(
        is_at_most(side, _REACHES[-1]) for v in variables for side in (v, -v)
    ):
        return None
    ranges = {v.name: range(-largest(-v), largest(v) + 1) for v in variables}
    return ranges if math.prod(map(len, ranges.values())) <= MAX_POINTS else None


def export(lemma: Lemma) -> tuple[str, bool]:
    """Return a query that is `unsat` only if the lemma never fails or is undefined.

    Say too whether it is exact, so that each of its models is a real point.
    """
    faults = (_statement(lemma, q, inductive=True) for q in (Question.FALSE, Question.UNDEFINED))
    refiner = _Refiner(lemma, either(*faults), Strategy("default", "separate", cleared=False))
    deadline = time.process_time() + _EXPORT_SECONDS
    with contextlib.suppress(LimitError):  # Gather the laws that the query needs.
        for query in refiner.rounds() if refiner.parts else ():
            answer, solver = query.solve(_BRIEF_WORK)
            if answer != "sat" or time.process_time() > deadline:
                break
            refiner.model = solver.model()
    return refiner.query().text, not refiner.parts
