"""Looking for a point with every range written out, at sizes 0, 1, 2 and so on."""

import contextlib
import functools
import itertools
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from schedverify.errors import LimitError
from schedverify.exact.numbers import Number
from schedverify.formulas.language.tree import ENTRIES, RANGES, Node, add, multiply, number, rebuild
from schedverify.formulas.values.evaluation import UndefinedError, entry_name, holds
from schedverify.lemmas.clock import Clock
from schedverify.lemmas.files.lemma import Lemma
from schedverify.lemmas.kernel.definedness import defined
from schedverify.lemmas.kernel.logic import (
    ONE,
    TRUE,
    ZERO,
    between,
    both,
    either,
    implies,
    negation,
)
from schedverify.lemmas.kernel.queries import Mode, Query
from schedverify.lemmas.kernel.terms import FALSE, Term, quantity, truth
from schedverify.lemmas.scalars import witnesses
from schedverify.lemmas.scalars.witnesses import Question, Root, Witness, check, confirm

MAX_PARTS = 200_000

_LARGEST = 200  # size
_WORK = 2_000_000
_OVERRUN = 2.5  # A query that is under way may pass the end of a look by this factor.

Model = dict[str, Number | Root]


class Finding(NamedTuple):
    """What the search at one size gave. With no witness, `complete` says that there is none."""

    size: int = 0
    question: Question | None = None
    witness: Witness | None = None
    complete: bool = False


def look(
    lemma: Lemma, questions: Sequence[Question], clock: Clock, seconds: float, enough: int = 30
) -> Finding:
    """Return what `scan` finds in a child. `seconds` are the processor's."""
    with contextlib.suppress(LimitError):
        arguments = lemma, questions, min(seconds, clock.left() / 2 / _OVERRUN), enough
        return clock.run(scan, *arguments, processor=_OVERRUN * seconds + 0.2, share=2 / 3)
    return Finding()


def scan(
    lemma: Lemma, questions: Sequence[Question], seconds: float, enough: int, top: int = _LARGEST
) -> Finding:
    """Return a witness, or else the size up to which there is none, while the processor time lasts.

    The search goes past the size `enough` only while that is cheap, and never past `top`.
    """
    found = _scan(lemma, questions, seconds, top if lemma.example else enough, top)
    if lemma.example and not found.witness:  # The author's values leave out other points.
        return _scan(replace(lemma, example=()), questions, seconds, enough, top)
    return found


def _scan(
    lemma: Lemma, questions: Sequence[Question], seconds: float, enough: int, top: int
) -> Finding:
    deadline, given = time.process_time() + seconds, dict(lemma.example)
    premise = both(lemma.premise, *(Node("==", pair) for pair in given.items()))
    lemma = replace(lemma, premise=premise)
    statements = {
        Question.UNDEFINED: negation(both(defined(premise), implies(premise, defined(lemma.goal)))),
        Question.FALSE: both(premise, negation(lemma.goal)),
        Question.POSSIBLE: both(premise, defined(premise)),
    }
    variables = [size for size in lemma.sizes if size not in given]
    tests = [part for part in premise.conjuncts() if part.ops.isdisjoint(ENTRIES)]
    fixed = {_name(x): value.value for x, value in given.items()}
    # Values at which some range had to be held within the size. Each size tries them again.
    held: list[dict[str, Number]] = []
    best, complete = Finding(), True
    for size in range(top + 1):
        for point in itertools.chain(_points(variables, size, fixed, tests), list(held)):
            if time.process_time() > deadline:
                return best._replace(complete=best.complete and complete)
            if point is None:
                continue
            for question in questions:
                writer = _Writer(size, given | {v: number(point[v.name]) for v in variables})
                try:
                    written = writer.write(statements[question], {})
                except LimitError:
                    return best._replace(complete=best.complete and complete)
                if writer.limits and point not in held:
                    held.append(point)
                answer, model = solve([written, *writer.limits])
                if answer == "sat" and (witness := _near(lemma, question, model, point)):
                    return Finding(size, question, witness, True)
                if answer != "unsat" and not lemma.sequences and len(lemma.variables) == len(point):
                    with contextlib.suppress(LimitError):  # Z3 knows little of exp and ln.
                        answer = "sat" if question in check(lemma, point, strict=True) else "unsat"
                complete &= answer == "unsat"
        best = Finding(size if complete else best.size, complete=complete)
        is_costly = time.process_time() > deadline - 0.9 * seconds
        if not (variables or held) or (size >= enough and is_costly):
            break
    return best


def _near(
    lemma: Lemma, question: Question, model: Model, sizes: Mapping[str, Number]
) -> Witness | None:
    """Confirm a model. As Z3 may be wrong about exp and ln, then try one value for all names."""
    plain = (
        check(lemma, {**dict.fromkeys(model, x), **sizes}).get(question) for x in witnesses.SMALL
    )
    return confirm(lemma, question, {**model, **sizes}) or next(filter(None, plain), None)


def _name(node: Node) -> str:
    return entry_name(node.name, [int(x.value) for x in node.args]) if node.args else node.name


def _points(
    sizes: list[Node], size: int, point: dict[str, Number], tests: list[Node], reached: bool = False
) -> Iterator[dict[str, Number] | None]:
    """Yield the values of the sizes, from -1 on, whose largest is `size`. None is a dead end."""
    ready = [x for x in tests if all(v.name in point for v in x.free)]
    with contextlib.suppress(UndefinedError, LimitError):
        if not holds(Node("and", tuple(ready)), point):
            yield None
            return
    if not sizes:
        yield point if reached or size == 0 else None
        return
    later = [x for x in tests if x not in ready]
    for x in range(size, -2, -1) if reached or sizes[1:] or size == 0 else [size]:
        yield from _points(sizes[1:], size, point | {sizes[0].name: x}, later, reached or x == size)


def with_positive_values(lemma: Lemma, size: int, example: Witness) -> Witness:
    """Return an example with the same sizes, and with as many names positive as it can have."""
    names = (*lemma.sizes, *dict(lemma.example))
    kept = {
        x: value for x in names if not isinstance(value := example.model.get(_name(x), 0), Root)
    }
    writer = _Writer(size, {x: number(value) for x, value in kept.items()})
    premise = both(lemma.premise, *(Node("==", pair) for pair in writer.values.items()))
    statements = [writer.write(both(premise, defined(premise)), {}), *writer.limits]
    wishes = [either(*(Node("<", (ZERO, x)) for x in group)) for group in writer.unknowns.values()]
    answer, model = solve([*statements, *wishes], quick=True)
    met = wishes if answer == "sat" else []
    for wish in wishes if answer == "unsat" else ():
        if (better := solve([*statements, *met, wish], quick=True))[0] == "sat":
            met, model = [*met, wish], better[1]
    model |= {_name(x): value for x, value in kept.items()}
    return confirm(replace(lemma, premise=both(premise, *met)), Question.POSSIBLE, model) or example


class _Writer:
    """Writes ranges out. One whose ends are not yet known is held within -1..size by `limits`."""

    def __init__(self, size: int, values: Mapping[Node, Node]) -> None:
        self.size = size
        self.values = values
        self.limits: list[Node] = []
        self.unknowns: dict[str, dict[Node, None]] = {}
        self._written: dict[object, Node] = {}

    def write(self, node: Node, indices: Mapping[Node, Node]) -> Node:
        key = node, *map(indices.get, node.free)
        if key not in self._written:
            if len(self._written) > MAX_PARTS:
                raise LimitError("the statement is too large to write out")
            new = self._new(node, indices)
            new = self._written[key] = self.values.get(new, new)
            if new.op in ("real", *ENTRIES):
                self.unknowns.setdefault(new.name, {})[new] = None
        return self._written[key]

    def _new(self, node: Node, indices: Mapping[Node, Node]) -> Node:
        if not node.args:
            return indices.get(node, node)
        if node.op not in RANGES:
            return rebuild(node, tuple(self.write(arg, indices) for arg in node.args))
        index, body = node.args[:2]
        first, last = (self.write(end, indices) for end in node.args[2:])
        low = int(first.value) if first.op == "number" else -1
        high = int(last.value) if last.op == "number" else self.size
        known = first.op == last.op == "number"
        if not known:
            within = both(Node("<=", (number(low), first)), Node("<=", (last, number(high))))
            self.limits.append(either(within, Node("<", (last, first))))
        if high - low > MAX_PARTS:
            raise LimitError("a range is too long to write out")
        cases = [
            (TRUE if known else between(first, k, last), self.write(body, {**indices, index: k}))
            for k in map(number, range(low, high + 1))
        ]
        if node.op == "all":
            return both(*itertools.starmap(implies, cases))
        if node.op == "any":
            return either(*itertools.starmap(both, cases))
        join, neutral = (add, ZERO) if node.op == "sum" else (multiply, ONE)
        return join(*(x if known else Node("if", (inside, x, neutral)) for inside, x in cases))


def solve(
    statements: list[Node], more: Mapping[str, Node] | None = None, quick: bool = False
) -> tuple[str, Model]:
    """Return Z3's answer, and with `sat` the values of the variables and entries in the query.

    So it does for each quantity in `more` of whose parts the query speaks.
    """
    answer, query, solver = ask(statements, quick)
    return answer, _read(query, solver.model(), more or {}) if answer == "sat" else {}


def ask(statements: list[Node], quick: bool = False) -> tuple[str, Any, Any]:
    """Return Z3's answer, with the query and the solver that gave it."""
    if FALSE in map(truth, statements):
        return "unsat", None, None
    query = Query(statements)
    answer, solver = query.solve(_WORK // 10 if query.nonlinear or quick else _WORK)
    modes: tuple[Mode, ...] = ("relaxed", "exact")
    for mode in modes if query.nonlinear and not quick else ():
        if answer == "unknown":
            query = Query(statements, mode)
            answer, solver = query.solve(_WORK)
    return answer, query, solver


def _read(query: Query, model: Any, more: Mapping[str, Node]) -> Model:
    @functools.cache
    def value(term: Term) -> Number | Root:
        return witnesses.read_number(query.value(term, model))

    parts, rows = list(query.terms), []
    seen = set(parts)
    for term in parts:  # The list grows on the way.
        parts += [arg for arg in dict.fromkeys(term.args) if arg not in seen]
        seen.update(term.args)
        if term.op == "apply" and term.name.startswith(("v.", "s.")):
            indices = [x for arg in term.args if isinstance(x := value(arg), int)]
            if len(indices) == len(term.args):
                rows.append((bool(indices), term.name[2:], indices, value(term)))
    rows.sort(key=lambda row: row[:3])
    found = {entry_name(name, indices) if indices else name: x for _, name, indices, x in rows}
    for name, term in zip(more, map(quantity, more.values()), strict=True):
        if all(atom in seen for x in term.args for atom in x.args if atom.op == "apply"):
            found[name] = value(term)
    return found
