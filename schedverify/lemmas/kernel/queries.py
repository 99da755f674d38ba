"""Statements as Z3's formulas without quantifiers, and Z3's answer to them.

Each term is translated once, through Z3's C interface, as its Python classes take far longer.
"""

import functools
import math
import re
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, NamedTuple

import z3

from schedverify.exact.numbers import Number
from schedverify.formulas.language.tree import Node
from schedverify.lemmas.kernel.terms import Term, truth

z3.main_ctx()  # Made once here, and not again in every child.

_WORK_A_SECOND = 100_000  # far below Z3's speed, so that its count of work ends a query first
_SORTS = {"Bool": z3.BoolSort, "Int": z3.IntSort, "Real": z3.RealSort}
_CONNECTIVES = {"and": (z3.Z3_mk_and, z3.Z3_mk_true), "or": (z3.Z3_mk_or, z3.Z3_mk_false)}

Mode = Literal["exact", "linear", "separate", "relaxed"]
Ast = Any


class Effort(NamedTuple):
    """How Z3 is asked.

    `work` is in Z3's own units, which do not depend on the machine's load. Three modes forget some
    of what is known. `linear` takes multiplication for an unknown function. `separate` has a
    variable for each value of a function. So has `relaxed`, which also reads integers as real
    numbers, to suit the complete method for polynomials.
    """

    work: int
    mode: Mode = "exact"


class Query:
    """The question whether some statements can hold together.

    Z3's search depends on all that its `context` has seen. So only children use the main one, and
    each finds it as it was made.
    """

    def __init__(
        self, statements: Iterable[Node], mode: Mode = "exact", context: z3.Context | None = None
    ) -> None:
        self._translation = translation = _Translation(mode, context or z3.main_ctx())
        self.terms = list(dict.fromkeys(map(truth, statements)))
        self._asserted = list(map(translation.formula, self.terms))
        special = {part for term in self.terms for part in translation.special[term]}
        self.nonlinear = any(part.op in ("product", "inverse", "root") for part in special)
        for part in sorted(special, key=lambda part: part.serial):
            self._asserted += translation.laws[part]

    @property
    def text(self) -> str:
        """The declarations and assertions, in SMT-LIB."""
        return str(self.given_to(z3.Solver(ctx=self._translation.context)).sexpr())

    def formula(self, term: Term) -> Any:
        """Return a term as an object of Z3's, such as a model can evaluate."""
        return z3.ExprRef(self._translation.formula(term), self._translation.context)

    def given_to(self, solver: Any) -> Any:
        """Assert the statements, and return the solver."""
        for formula in self._asserted:
            z3.Z3_solver_assert(solver.ctx.ref(), solver.solver, formula)
        return solver

    def solve(self, work: int) -> tuple[str, Any]:
        """Return `unsat`, `sat` or `unknown`, and the solver."""
        allowed = patience = work / _WORK_A_SECOND
        context, relaxed = self._translation.context, self._translation.mode == "relaxed"
        while True:
            solver = (
                z3.Tactic("qfnra-nlsat", context).solver() if relaxed else z3.SimpleSolver(context)
            )
            solver.set(rlimit=work, timeout=min(math.ceil(1000 * patience), 2**31))
            started, used = time.monotonic(), time.process_time()
            try:
                answer = str(self.given_to(solver).check())
            except z3.Z3Exception:  # At a limit, Z3 may raise `canceled`.
                answer = "unknown"
            # Z3's own clock tells wall time. If others had the processor, the query starts again.
            late = answer == "unknown" and time.monotonic() - started >= patience
            if not late or time.process_time() - used >= allowed / 2:
                return answer, solver
            patience *= 4


@functools.cache
class _Translation:
    """The terms that one context has in one mode.

    `special` gives the parts of each term that are not linear, or that have `laws`.
    """

    def __init__(self, mode: Mode, context: z3.Context) -> None:
        self.mode, self.context, self._separate = mode, context, mode in ("separate", "relaxed")
        self.special: dict[Term, frozenset[Term]] = {}
        self.laws: dict[Term, list[Ast]] = {}
        self._formulas: dict[Term, Ast] = {}
        self._functions: dict[tuple[object, ...], Any] = {}
        self._sorts = {name: sort(context) for name, sort in _SORTS.items()}

    def formula(self, term: Term) -> Ast:
        if term not in self._formulas:
            self._formulas[term] = self._translated(term)
            hidden = self._separate and term.op == "apply" and term.name != "power"
            special = frozenset[Term]().union(*(self._special(x) for x in term.args if not hidden))
            if (laws := self._laws(term)) is not None:
                self.laws[term], special = laws, special | {term}
            self.special[term] = special
        return self._formulas[term]

    def _special(self, term: Term) -> frozenset[Term]:
        self.formula(term)
        return self.special[term]

    def _make(self, function: Callable[..., Ast], *args: object) -> Ast:
        formula = function(self.context.ctx, *args)
        z3.Z3_inc_ref(self.context.ctx, formula)
        return formula

    def _joined(self, function: Callable[..., Ast], parts: Sequence[Ast]) -> Ast:
        if len(parts) == 1:
            return parts[0]
        return self._make(function, len(parts), (z3.Ast * len(parts))(*parts))

    def _number(self, value: Number, sort: str = "Real") -> Ast:
        return self._make(z3.Z3_mk_numeral, str(value), self._sorts[sort].ast)

    def _sort(self, term: Term) -> str:
        return "Real" if self.mode == "relaxed" and term.sort == "Int" else term.sort

    def _as(self, sort: str, term: Term) -> Ast:
        if (self._sort(term), sort) != ("Int", "Real"):
            return self.formula(term)
        if term.op == "product" and not term.args:
            return self._number(1)
        return self._make(z3.Z3_mk_int2real, self.formula(term))

    def _translated(self, term: Term) -> Ast:
        sort, make, join = self._sort(term), self._make, self._joined
        if term.op in ("apply", "floor", "inverse", "root"):
            if self._separate:
                return self._call(f"{term.name} {term.serial}", [], sort, [])
            sorts = ["Bool" if arg.sort == "Bool" else "Real" for arg in term.args]
            return self._call(
                f"{term.name} {term.op}", sorts, sort, [self._as("Real", x) for x in term.args]
            )
        args = [self._as(sort, arg) for arg in term.args]
        match term.op:
            case "and" | "or":
                connective, empty = _CONNECTIVES[term.op]
                return join(connective, args) if args else make(empty)
            case "not":
                return make(z3.Z3_mk_not, *args)
            case ">=" | "=":
                zero = self._number(0, self._sort(term.args[0]))
                return make(z3.Z3_mk_ge if term.op == ">=" else z3.Z3_mk_eq, *args, zero)
            case "polynomial":
                parts = [
                    x if weight == 1 else join(z3.Z3_mk_mul, [self._number(weight, sort), x])
                    for weight, x in zip(term.weights, args, strict=True)
                ]
                return join(z3.Z3_mk_add, parts or [self._number(0, sort)])
            case "product":
                tests = [self.formula(x.args[0]) for x in term.args if x.op == "indicator"]
                factors = [self._as(sort, x) for x in term.args if x.op != "indicator"]
                if self.mode == "linear" and len(factors) > 1:
                    factors = [self._call("product", [sort] * len(factors), sort, factors)]
                product, zero = (
                    join(z3.Z3_mk_mul, factors or [self._number(1, sort)]),
                    self._number(0, sort),
                )
                return (
                    make(z3.Z3_mk_ite, join(z3.Z3_mk_and, tests), product, zero)
                    if tests
                    else product
                )
            case "indicator":
                return make(z3.Z3_mk_ite, *args, self._number(1, sort), self._number(0, sort))
        return functools.reduce(
            lambda x, y: make(z3.Z3_mk_ite, make(z3.Z3_mk_ge, x, y), x, y), args
        )

    def _call(self, label: str, sorts: list[str], result: str, args: list[Ast]) -> Ast:
        """Apply an unknown function. Its number sets it apart, and its word is for a reader."""
        if (key := (label, *sorts, result)) not in self._functions:
            word = re.sub(r"[^\w.]", "", label.split(" ")[0], flags=re.ASCII)
            name = f"{self.mode[0]}{len(self._functions)}.{word}"
            self._functions[key] = z3.Function(name, *map(self._sorts.get, key[1:]))
        return self._make(
            z3.Z3_mk_app, self._functions[key].ast, len(args), (z3.Ast * len(args))(*args)
        )

    def _laws(self, term: Term) -> list[Ast] | None:
        """Say all that is known of a function that is not wholly unknown."""
        kind = term.name if term.op == "apply" else term.op
        if kind == "product" and sum(x.op != "indicator" for x in term.args) > 1:
            return []
        if kind not in ("exp", "power", "floor", "inverse", "root"):
            return None
        x, y = (z3.ArithRef(self._as("Real", part), self.context) for part in (term.args[0], term))
        if kind in ("exp", "power"):
            laws = [y > 0 if kind == "exp" else z3.Implies(x > 0, y > 0)]
        elif kind == "floor":
            laws = [y <= x, x < y + 1]
        elif self.mode == "linear":
            laws = []
        elif kind == "inverse":
            laws = [z3.Or(x == 0, x * y == 1)]
        else:
            laws = [z3.Or(x < 0, z3.And(y >= 0, z3.Product([y] * int(term.name)) == x))]
        return [self._make(lambda _, law: law.ast, law) for law in laws]
