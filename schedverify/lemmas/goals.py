"""What a theorem's goal says: its comparisons, their conditions, and what follows from them."""

import contextlib
import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from schedverify.errors import LimitError
from schedverify.exact.numbers import Number
from schedverify.formulas.language.tree import BINDERS, COMPARISONS, ENTRIES, Node, multiply
from schedverify.lemmas import on_runs
from schedverify.lemmas.clock import Clock
from schedverify.lemmas.files.lemma import Lemma
from schedverify.lemmas.kernel.definedness import defined
from schedverify.lemmas.kernel.logic import both, negation
from schedverify.lemmas.on_runs import Table, Values
from schedverify.lemmas.prover import decide
from schedverify.lemmas.scalars.witnesses import Question
from schedverify.lemmas.sequences import small_sizes

# Every sample of runs passes the numbers below this one.
_SMALL_CONSTANT = 5
_LONGEST_LOOK = 5.0  # seconds of processor time
_CHANGES = (lambda x: 100 * x, lambda x: x + 100, lambda x: 1, lambda x: 0)
_MOST_CHANGES = 40


_Change = Callable[[Number], Number]


class Place(NamedTuple):
    """A statement, and the ranges and conditions `within` which a formula asserts it.

    `within` is in the form that `on_runs.compiled` takes.
    """

    statement: Node
    within: tuple[Node, ...]

    def conditions(self) -> list[Node]:
        """Return what must hold for the statement to be asserted."""
        return both(*(negation(x.args[0]) for x in self.within if x.op != "all")).conjuncts()

    def is_alternative(self) -> bool:
        """Say whether it is asserted only where another side of an `or` fails."""
        return any(step.op == "not" and step.args[0].op != "not" for step in self.within)

    def alone(self) -> Node:
        """Return the formula that asserts only this."""
        formula = self.statement
        for step in reversed(self.within):
            if step.op == "all":
                formula = step._replace(args=(step.args[0], formula, *step.args[2:]))
            else:
                formula = Node("or", (step.args[0], formula))
        return formula


def places(formula: Node, within: tuple[Node, ...] = ()) -> Iterator[Place]:
    """Yield a formula and each statement that it asserts. `a or b` asserts b where a fails."""
    yield Place(formula, within)
    if formula.op == "and":
        for part in formula.args:
            yield from places(part, within)
    elif formula.op == "or" and formula.args:
        conditions = (Node("not", (part,)) for part in formula.args[:-1])
        yield from places(formula.args[-1], (*within, *conditions))
    elif formula.op == "all":
        yield from places(formula.args[1], (*within, formula))


def open_conditions(lemma: Lemma, place: Place, may_select: bool) -> list[Node]:
    """Return the conditions of a comparison that the file's assumptions do not already give.

    Where the claim `may_select` jobs or machines, a condition on an index of the goal does that.
    """
    indices = {step.args[0].name for step in place.within if step.op == "all"}
    # A choice such as [m <= 4]*cost is a condition too, unless it is about the index of a sum.
    choices = _choices(place.statement, frozenset())
    return [
        condition
        for condition in (*place.conditions(), *choices)
        if not (may_select and indices & condition.names)
        and condition not in lemma.premise.conjuncts()
        and not (_is_scalar(condition) and _follows(_scalar_part(lemma), (), condition))
    ]


def _choices(node: Node, summed: frozenset[str]) -> Iterator[Node]:
    if node.op == "if" and not summed & node.args[0].names:
        yield node.args[0]
    for arg in node.args:
        yield from _choices(arg, summed | {node.args[0].name} if node.op in BINDERS else summed)


def is_restated(lemma: Lemma, place: Place) -> bool:
    """Say whether a comparison follows by arithmetic alone, with no argument about the jobs."""
    return _follows(lemma.premise, tuple(place.conditions()), place.statement)


@functools.lru_cache(maxsize=256)
def _follows(premise: Node, conditions: tuple[Node, ...], statement: Node) -> bool:
    """Each range gives its statement at one index, and each sum or entry is just a number."""
    atoms: dict[Node, Node] = {}
    known = [_opaque(part, atoms) for part in (*premise.conjuncts(), *conditions)]
    denied = negation(_opaque(statement, atoms))
    answers = (small_sizes.ask(statements)[0] for statements in ([*known, denied], known))
    return next(answers) == "unsat" != next(answers)


def _opaque(node: Node, atoms: dict[Node, Node]) -> Node:
    if node.op in ("all", "any"):
        return _opaque(node.args[1], atoms)
    if node.op in ("sum", "product", "if", *ENTRIES):
        kind = "integer" if node.op == "integer_entry" else "real"
        return atoms.setdefault(node, Node(kind, name=f"term'{len(atoms)}"))
    return node._replace(args=tuple(_opaque(arg, atoms) for arg in node.args))


def terms(side: Node, hole: Node) -> Iterator[tuple[Node, Node]]:
    """Yield each term of a side that could be a cost, and the side with `hole` in its place."""
    if side.is_closed:
        return
    yield side, hole
    args = side.args if side.op in ("add", "mul") else ()
    for k, arg in enumerate(args):
        for term, rest in terms(arg, hole):
            yield term, side._replace(args=(*args[:k], rest, *args[k + 1 :]))
        if side.op == "mul" and 0 < k < len(args) - 1:
            yield multiply(*args[k:]), multiply(*args[:k], hole)


def doubt_about(lemma: Lemma, given: Node, wanted: Node, seconds: float) -> str | None:
    """Prove that one statement about numbers gives another, or else say why it does not.

    The file's assumptions about single numbers, such as m >= 1, may be used.
    """
    premise = both(_scalar_part(lemma), _opaque(given, {}), defined(wanted))
    variables = tuple(sorted(both(premise, wanted).free))
    bare = replace(lemma, sequences=(), assumptions=(), proof=(), derivation=(), example=())
    proof = decide(replace(bare, variables=variables, premise=premise, goal=wanted), seconds)
    if proof.verdict == "proved":
        return None
    shown = {name.rstrip("'"): x for name, x in (proof.witness or {}).items()}
    sizes = ", ".join(f"{name} = {shown[name]}" for name in "mn" if name in shown)
    return f"that fails at {sizes}" if sizes else proof.reason


def _scalar_part(lemma: Lemma) -> Node:
    return both(*filter(_is_scalar, lemma.premise.conjuncts()))


def _is_scalar(node: Node) -> bool:
    return not {"if", *BINDERS, *ENTRIES} & node.ops


def can_fail(
    lemma: Lemma, premise: Node, goal: Node, runs: Sequence[Values], seconds: float
) -> bool:
    """Say whether values were found that meet a premise and fail a goal.

    The values of real runs are changed first. Where that finds none, Z3 is asked.
    """
    sizes = {variable.name for variable in lemma.variables if variable.op == "integer"}
    for values, change in itertools.product(runs, _CHANGES):
        if _fails_when_changed(premise.conjuncts(), goal, values, values.keys() - sizes, change):
            return True
    weaker = replace(lemma, premise=both(premise, defined(premise), defined(goal)), goal=goal)
    found = small_sizes.look(weaker, [Question.FALSE], Clock(seconds), _LONGEST_LOOK)
    return found.question is Question.FALSE


def _fails_when_changed(
    assumptions: list[Node], goal: Node, values: Values, free: set[str], change: _Change
) -> bool:
    """Change one name of the goal, and then those of each assumption that this breaks."""
    changed: Values = {
        name: Table({k: change(y) for k, y in x.items()}) if isinstance(x, Table) else change(x)
        for name, x in values.items()
    }
    # A changed index often leaves its sequence, and to decide such a formula is slow.
    tests = [(x, on_runs.as_predicate(x, is_hasty=True)) for x in (negation(goal), *assumptions)]
    queue = {frozenset([name]): 0 for name in sorted(goal.names & free)}
    tried: set[frozenset[str]] = set()
    while queue and len(tried) < _MOST_CHANGES:
        tried.add(names := max(queue, key=queue.__getitem__))
        del queue[names]
        point = values | {name: changed[name] for name in names}
        with contextlib.suppress(LimitError):
            passed = next((k for k, (_, test) in enumerate(tests) if not test(point)), None)
            if passed is None:
                return True
            more = sorted(tests[passed][0].names & free - names) if passed else ()
            queue |= {names | {name}: passed for name in more if names | {name} not in tried}
    return False


def unreached_limit(formula: Node, largest: Mapping[str, Number]) -> Number | None:
    """Return a constant, as in `m <= 50`, that limits values which never passed it on a run.

    `largest` has the largest size that each variable and sequence took.
    """
    for node in formula.walk():
        args = node.args[2:4] if node.op in BINDERS else node.args
        if node.op not in (*COMPARISONS, *BINDERS, "min", "max"):
            continue
        reached = [largest[name] for arg in args for name in arg.names & largest.keys()]
        if not any({"real", *ENTRIES} & arg.ops for arg in args):
            sizes = [part.name for part in formula.walk() if part.op == "integer"]
            reached = reached or [largest.get(name, 0) for name in sizes]
            numbers = [abs(Fraction(x.value)) for arg in args for x in arg.walk() if x.value]
            numbers += [1 / x for x in numbers if x.numerator == 1]
        else:
            numbers = [abs(Fraction(x.value)) for x in _summands(args)]
        if max(numbers, default=0) >= max([_SMALL_CONSTANT, *reached]):
            return max(numbers)
    return None


def bounds_a_size(assumption: Node, sizes: set[str]) -> bool:
    """Say whether a part that is about these sizes alone, as in `ln(m) <= 4`, keeps one small."""
    for part in filter(_is_scalar, assumption.conjuncts()):
        names, test = sorted(part.names), on_runs.as_predicate(part)
        if names and sizes.issuperset(names):
            points = itertools.product((10**9, 10**40), repeat=len(names))
            with contextlib.suppress(LimitError):
                if not any(test(dict(zip(names, point, strict=True))) for point in points):
                    return True
    return False


def _summands(nodes: Iterable[Node]) -> Iterator[Node]:
    for node in nodes:
        yield from _summands(node.args) if node.op == "add" else [node]
