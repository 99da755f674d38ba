"""The three questions that decide a lemma, and points that answer them, checked exactly."""

import contextlib
import enum
import itertools
import math
import random
import time
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import z3

from schedverify.errors import LimitError
from schedverify.exact.numbers import Number, simplest
from schedverify.exact.surds import decimal
from schedverify.formulas.language.tree import Node
from schedverify.formulas.values.evaluation import UndefinedError, holds, value
from schedverify.formulas.values.reals import Irrational, polynomial_root
from schedverify.lemmas.files.lemma import Lemma

_DIGITS = 60
_ERROR = Fraction(1, 10**_DIGITS)
_SAMPLES = 150
SMALL = (0, 1, 2, -1, Fraction(1, 2), 3, 4, Fraction(3, 2), -2, Fraction(1, 4), 5, 10, 7, 30)
_FAR = (100, 1, 1000, 0, Fraction(1, 100), 2, Fraction(1, 2), -100, Fraction(99, 100))


class Question(enum.Enum):
    UNDEFINED = "whether every expression is defined"
    FALSE = "whether the goal can fail"
    POSSIBLE = "whether the assumptions can hold"


class Root(NamedTuple):
    """An irrational root of a polynomial, constant term first, within `_ERROR` of `near`."""

    coefficients: tuple[int, ...]
    near: Fraction

    def exact(self) -> Irrational:
        return polynomial_root(self.coefficients, self.near - _ERROR, self.near + _ERROR)

    def __str__(self) -> str:
        if len(self.coefficients) == 3:
            return self._surd()
        terms = [
            f"{c}*x^{k}" if k > 1 else f"{c}*x" if k else str(c)
            for k, c in reversed(list(enumerate(self.coefficients)))
            if c
        ]
        polynomial = " + ".join(terms).replace("+ -", "- ").replace(" 1*", " ").removeprefix("1*")
        return f"the root of {polynomial} near {decimal(self.near, 20)}"

    def _surd(self) -> str:
        c, b, a = self.coefficients
        centre = Fraction(-b, 2 * a)
        radical = f"sqrt({centre**2 - Fraction(c, a)})"
        above = self.exact() > centre
        if centre:
            return f"{centre} {'+' if above else '-'} {radical}"
        return radical if above else f"-{radical}"


Model = Mapping[str, Number | Root]


def nearly(x: Number | Root) -> Fraction:
    return Fraction(x.near if isinstance(x, Root) else x)


def read_number(value: Any) -> Number | Root:
    """Return a value from one of Z3's models."""
    if z3.is_algebraic_value(value):
        coefficients = tuple(int(c.as_string()) for c in value.poly())
        return Root(coefficients, Fraction(value.approx(_DIGITS + 1).as_string()))
    if z3.is_int_value(value) or z3.is_rational_value(value):
        return simplest(Fraction(value.as_string()))
    raise LimitError("the solver's model holds something other than a number")


class _Point(dict[str, Any]):
    """The exact values of a model, in which whatever the solver left open is 0."""

    def __init__(self, model: Model) -> None:
        super().__init__({n: x.exact() if isinstance(x, Root) else x for n, x in model.items()})

    def __missing__(self, name: str) -> Any:
        return self.setdefault(name, 0)


class Witness(NamedTuple):
    model: Model
    reason: str

    @property
    def values(self) -> dict[str, str]:
        return {name: str(x) for name, x in self.model.items()}

    def with_values_of(self, quantities: Mapping[str, Node]) -> dict[str, str]:
        """Return the values, and those of any of these quantities that are rational here."""
        values, point = self.values, _Point(self.model)
        for name, quantity in quantities.items():
            with contextlib.suppress(UndefinedError, LimitError):
                if isinstance(x := value(quantity, point), int | Fraction):
                    values[name] = str(x)
        return values


def _whole_names(lemma: Lemma, model: Model) -> list[str]:
    whole = {v.name for v in (*lemma.variables, *lemma.sequences) if v.op.startswith("integer")}
    return [name for name in model if name.partition("[")[0] in whole]


def check(lemma: Lemma, model: Model, *, strict: bool = False) -> dict[Question, Witness]:
    """Return the questions that this point answers with a yes.

    A point that cannot be evaluated is no evidence. If `strict`, it raises `LimitError`.
    """
    if not all(isinstance(model[name], int) for name in _whole_names(lemma, model)):
        return {}
    reasons, point = {}, _Point({})
    part = "the assumptions"
    try:
        point = _Point(model)
        if holds(lemma.premise, point):
            reasons[Question.POSSIBLE] = "the assumptions hold"
            part = "the goal"
            if not holds(lemma.goal, point):
                reasons[Question.FALSE] = "the assumptions hold and the goal fails"
    except UndefinedError as error:
        reasons[Question.UNDEFINED] = f"{error} in {part}"
    except LimitError:
        if strict:
            raise
    values = {name: model.get(name, 0) for name in point}
    return {question: Witness(values, reason) for question, reason in reasons.items()}


def enumerate_box(lemma: Lemma, ranges: Mapping[str, range]) -> dict[Question, Witness]:
    """Answer all three questions, given that the premise is false outside the ranges."""
    unused = {variable.name: 0 for variable in lemma.variables}
    found: dict[Question, Witness] = {}
    for values in itertools.product(*ranges.values()):
        found = check(lemma, unused | dict(zip(ranges, values, strict=True)), strict=True) | found
        if Question.UNDEFINED in found:
            break
    return found


def confirm(lemma: Lemma, question: Question, model: Model) -> Witness | None:
    """Check a solver's model, trying simpler points near it first."""
    tried = []
    for candidate in _roundings(lemma, {v.name: 0 for v in lemma.variables} | dict(model)):
        if candidate not in tried and (witness := check(lemma, candidate).get(question)):
            return witness
        tried.append(candidate)
    return None


def _roundings(lemma: Lemma, model: Model) -> Iterator[Model]:
    near = {name: nearly(x) for name, x in model.items()}
    whole = _whole_names(lemma, model)
    for digits in (0, 1, 2, 3, 4, 6, 9, 14, 25):
        reals = {name: simplest(x.limit_denominator(10**digits)) for name, x in near.items()}
        for rounded in (math.floor, math.ceil) if whole else (math.floor,):
            yield reals | {name: rounded(near[name]) for name in whole}
    yield model


def sample(lemma: Lemma, seconds: float, far: bool = False) -> dict[Question, Witness]:
    """Try small values, which make the plainest witnesses, or `far` ones, which near a limit."""
    choices = _FAR if far else SMALL
    deadline = time.process_time() + seconds
    generator = random.Random(0)
    names = [variable.name for variable in lemma.variables]
    pools = [[x for x in choices if v.op == "real" or isinstance(x, int)] for v in lemma.variables]
    corners = itertools.islice(itertools.product(choices[:3], repeat=len(names)), 27)
    spread = (
        tuple(generator.choice(pool[: 4 + trial // 8]) for pool in pools)
        for trial in range(_SAMPLES)
    )
    found: dict[Question, Witness] = {}
    for values in dict.fromkeys(itertools.chain(corners, spread)):
        found = check(lemma, dict(zip(names, values, strict=True))) | found
        if Question.UNDEFINED in found or time.process_time() > deadline:
            break
    return found
