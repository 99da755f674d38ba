"""Clauses with the steps that prove them, and the laws of the functions in a formula."""

import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from schedverify.lemmas.coq.polynomials import STRICT, Polynomial, Row, alone
from schedverify.lemmas.coq.terms import TRUE, Table, listed, rational

# A step's constructor in `library/Checker.v`, and its arguments after the clause.
Step: TypeAlias = Sequence["str | Clause"]


@dataclass(eq=False)
class Clause:
    """Some literals of which one is true. `step` is called only if the proof needs the clause.

    A clause that only spells out an `and` or an `or` has no step, and `step` gives its hint.
    """

    literals: list[int]
    step: Callable[[], Step]
    is_hint: bool = False

    def __post_init__(self) -> None:
        self.literals = [literal for literal in self.literals if literal != -TRUE]


def certificate(table: Table, premise: Clause, first: Iterable[Clause], goal: Clause) -> str:
    """Return the steps that lead to the goal. Those of `first` that it needs come before all."""
    steps: dict[Clause, Step] = {premise: ()}

    def visit(clause: Clause) -> None:
        if clause not in steps:
            step = clause.step()
            for part in step:
                if isinstance(part, Clause):
                    visit(part)
            steps[clause] = step

    visit(goal)
    order = dict.fromkeys([premise, *(clause for clause in first if clause in steps), *steps])
    places = {clause: place for place, clause in enumerate(order)}
    lines = []
    for clause, place in list(places.items())[1:]:
        rule, *rest = (
            x if isinstance(x, str) else str(place - 1 - places[x]) for x in steps[clause]
        )
        literals = [table.text(literal) for literal in clause.literals]
        stated = literals[0] if rule == "Induction" else listed(literals)
        lines.append(f"\n  {rule} {stated} {' '.join(rest)}")
    return listed(lines)


def resolved(literals: list[int], hints: Sequence[Clause]) -> Clause:
    """Return a clause that follows from the hints, in their order, by unit propagation."""

    def step() -> Step:
        parts: list[str | Clause] = []
        for hint in hints:
            parts += [";", *(hint.step() if hint.is_hint else ("Fact", hint))]
        return ["Resolve", "[", *parts[1:], "]"]

    return Clause(literals, step)


def spelt_out(table: Table, literal: int) -> list[Clause]:
    """Return the clauses that say what an `and` or an `or` means: first one for each part."""
    whole = abs(literal)
    sign, parts = 1 if table[whole].op == "and" else -1, table.parts(whole)

    def hint(form: str) -> Step:
        return [form.format(table.text(whole))]

    clauses = [
        Clause([-sign * whole, sign * part], functools.partial(hint, f"Part {{}} {k}"), True)
        for k, part in enumerate(parts)
    ]
    opened = [sign * whole, *(-sign * part for part in parts)]
    return [*clauses, Clause(opened, functools.partial(hint, "Open {}"), True)]


def absurd(table: Table, row: Row) -> Clause:
    """Return the clause that denies the literals from which a row says 0 > 0."""
    assert (row.polynomial, row.sign) == ({}, STRICT)
    assumed: dict[int, int] = {}

    @functools.cache
    def text(key: int) -> str:
        rule, *args = proofs[key]
        if rule in ("Given", "Gap", "Bracket"):
            return f"({rule} {assumed[args[0]]})"
        if rule == "Const":
            return table.name(f"Const {rational(args[0])}")
        parts = (text(id(x)) if isinstance(x, tuple) else table.text(x) for x in args)
        return table.name(f"{rule} {' '.join(parts)}")

    proofs: dict[int, tuple[Any, ...]] = {}
    waiting = [row.proof]
    while waiting:
        if id(proof := waiting.pop()) not in proofs:
            proofs[id(proof)] = proof
            waiting += [part for part in proof if isinstance(part, tuple)]
            if proof[0] in ("Given", "Gap", "Bracket"):
                assumed.setdefault(proof[1], len(assumed))
    return Clause([-literal for literal in assumed], lambda: ["Arithmetic", text(id(row.proof))])


def used(law: str, meanings: Iterable[tuple[Sequence[int], str]]) -> Step:
    """Return the step that uses a law. Each symbol in turn gets some variables and a term."""
    entries = (
        f"meaning {symbol} {listed(map(str, variables))}%nat {term}"
        for symbol, (variables, term) in enumerate(meanings, 1)
    )
    return ["Use", law, listed(entries)]


def law(table: Table, name: str, literals: list[int], *meanings: Polynomial) -> Clause:
    """Return the clause that a law of `library/Laws.v` gives for these quantities."""
    return Clause(literals, lambda: used(f"law_{name}", [((), table.text(x)) for x in meanings]))


def congruence(table: Table, one: int, other: int) -> Clause:
    """Two terms of one shape are equal if their arguments are."""
    pairs = list(zip(table[one].args, table[other].args, strict=True))
    logical = table[one].op == "all"
    equal = table.same(one, other) if logical else table.zero(alone(one) - alone(other))

    def step() -> Step:
        shape = f"(Un Ind {table[one].shape})" if logical else table[one].shape
        return [
            "Congruence",
            shape,
            listed(f"({table.hole(a)}, {table.hole(b)})" for a, b in pairs),
        ]

    return Clause([*(-table.same(*pair) for pair in pairs), equal], step)


def tangent(table: Table, atom: int, other: int | None) -> Clause:
    """exp lies above its tangent at another value of it, and ln below. None is exp(0) or ln(1)."""
    op = table[atom].op
    x, fx = table.sides(atom)[0], alone(atom)
    y, fy = (Polynomial(), alone())[:: 1 if op == "exp" else -1]
    if other:
        y, fy = table.sides(other)[0], alone(other)
    sides = [(x, fx, y, fy), (y, fy, x, fx)]
    if op == "exp":
        gaps, outside = [fa - fb - fb * (a - b) for a, fa, b, fb in sides], []
    else:
        gaps = [a - b - b * (fa - fb) for a, fa, b, fb in sides]
        outside = [table.at_least(-argument) for argument in (x, y)]
    holds = table.joined("and", *map(table.at_least, gaps))
    return law(table, f"{op}_{'tangents' if other else 'first_tangents'}", [*outside, holds], x, y)


def further_laws(table: Table, live: Sequence[int]) -> Iterator[Clause]:
    """Yield the laws that bring in new atoms or products, for a search that is stuck."""
    exps = {atom: table.sides(atom)[0] for atom in live if table[atom].op == "exp"}
    for (a, x), (b, y) in itertools.combinations(exps.items(), 2):
        if (both := table.function("exp", x + y)) in exps or len(exps) == 2:
            yield law(table, "exp_sum", [table.zero(alone(*sorted((a, b))) - alone(both))], x, y)
    for atom in (atom for atom in live if table[atom].op in ("power", "ln")):
        x, *exponents = table.sides(atom)
        for y in exponents:
            same = table.function("exp", y * alone(table.function("ln", x)))
            cases = [table.at_least(-x), table.zero(alone(atom) - alone(same))]
            yield law(table, "power_exp", cases, x, y)
        if not exponents and list(x) == [()] and x[()] > 0:
            root = Fraction(math.ceil(2**16 * float(x[()]) ** (1 / 32)) + 1, 2**16)
            bound = table.at_least(-alone(atom) + 32 * (root - 1))
            yield law(table, "ln_below", [bound], x, alone() * root)


def law_of(table: Table, atom: int) -> Clause | None:
    """Return what `library/Laws.v` says of an atom, if it is not wholly unknown."""
    item, y = table[atom], alone(atom)
    if item.op not in ("max", "floor", "inverse", "root", "exp", "power"):
        return None
    x, *others = table.sides(atom)
    at_least, zero, both = table.at_least, table.zero, functools.partial(table.joined, "and")
    match item.op:
        case "max":
            larger = at_least(x - others[0])
            cases = [both(larger, zero(y - x)), both(-larger, zero(y - others[0]))]
        case "floor":
            cases = [both(at_least(x - y), -at_least(x - y - 1))]
        case "inverse":
            signed = table.joined("or", -at_least(-x), -at_least(x))
            cases = [zero(x), both(signed, zero(x * y - 1))]
        case "root":
            cases = [-at_least(x), both(at_least(y), zero(y * y - x))]
        case _:
            cases = [at_least(-x)] * (item.op == "power") + [-at_least(-y)]
    return law(table, item.op, cases, x, *others)
