"""A claim such as "at most 4/3 - 1/(3m) times the optimum, plus 1", and the ratio that was seen."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, TypeAlias, cast

from schedverify.core.catalogue import problem_of
from schedverify.core.instance import Instance
from schedverify.core.space import Space
from schedverify.errors import InputError, LimitError, NotApplicableError
from schedverify.exact.numbers import Number, brief, divide, simplest
from schedverify.exact.surds import Exact, Surd, quotient, readable
from schedverify.formulas.ratios import evaluate, mentions_n

Term: TypeAlias = Exact | str | Callable[[Any], object]


def sides(value: Number, best: Number, maximise: bool) -> tuple[Number, Number]:
    """Return the numerator and the denominator of the ratio between a value and the best one."""
    return (best, value) if maximise else (value, best)


def ratio_of(value: Number, best: Number, maximise: bool = False) -> Number | None:
    """Return the ratio. Against 0 or less it is 1 for a value as good, and otherwise None."""
    above, below = sides(value, best, maximise)
    if below > 0:
        return divide(above, below)
    return None if above > below else 1


class Allowance(NamedTuple):
    """A claim on one instance: the cost is at most `ratio` times the optimum, plus `plus`.

    Where the objective is maximised, the value and the optimum change places. The ratio counts as
    1 where it would multiply a negative number, or the optimum itself would exceed the claim. A
    claimed ratio that has no exact form here lies within `doubt` below `ratio`.
    """

    ratio: Exact
    plus: Number = 0
    maximise: bool = False
    doubt: Number = 0

    def sides(self, value: Number, best: Number) -> tuple[Number, Exact]:
        """Return the two sides of the claimed inequality."""
        above, below = sides(value, best, self.maximise)
        return above, (self.ratio * below if below >= 0 else below) + self.plus

    def exceeded(self, value: Number, best: Number) -> bool:
        """Whether the claim fails for a solution of this value, beside one of value `best`."""
        ratio, plus, maximise, doubt = self
        if not (doubt or maximise or isinstance(ratio, Surd)) and best >= 0:
            # Without building a fraction, as a search asks this in every trial.
            over = (value * plus.denominator - plus.numerator) * ratio.denominator
            return over > ratio.numerator * best * plus.denominator
        above, allowed = self.sides(value, best)
        if self.doubt and allowed - self.doubt * max(min(value, best), 0) < above <= allowed:
            raise LimitError("a ratio is too near the claimed one to tell them apart")
        return above > allowed

    def __str__(self) -> str:
        return readable(self.ratio) + (f", plus {readable(self.plus)}" if self.plus else "")


@dataclass(frozen=True)
class RatioClaim:
    """A claimed ratio and additive term: each a number, a formula or a function of the instance.

    In a formula, `m` is the number of machines and `n` that of the tasks. It may also use the
    names in `values`, which `given` sets.
    """

    ratio: Term = 1
    plus: Term = 0
    values: tuple[tuple[str, Number], ...] = ()

    @cached_property
    def _known(self) -> dict[object, Allowance]:
        """The claim by sizes. A hunt asks in every trial, and fractions are slow keys."""
        return {}

    @classmethod
    def read(cls, ratio: object, plus: object = None) -> "RatioClaim | None":
        """Return the claim that these arguments state, if any. `plus` alone has a ratio of 1."""
        if isinstance(ratio, RatioClaim):
            return ratio if plus is None else replace(ratio, plus=_term(plus, "the additive term"))
        if ratio is None and plus is None:
            return None
        return cls(
            _term(1 if ratio is None else ratio, "the ratio"), _term(plus or 0, "the additive term")
        )

    def uses(self, name: str) -> bool:
        """Whether one of its formulas has this name."""
        formulas = (term for term in (self.ratio, self.plus) if isinstance(term, str))
        return any(_named(name).search(formula) for formula in formulas)

    def given(self, settings: Mapping[str, object]) -> "RatioClaim":
        """Return the claim with a value for each setting that its formulas use."""
        used = {name: read_setting(v, name) for name, v in settings.items() if self.uses(name)}
        if clash := used.keys() & {"m", "n"}:
            raise InputError(f"{min(clash)} is a size of the instance, and cannot be set")
        return replace(self, values=tuple(sorted((dict(self.values) | used).items())))

    @property
    def varies(self) -> bool:
        """Whether the ratio may differ between instances on the same number of machines."""
        return callable(self.ratio) or (isinstance(self.ratio, str) and mentions_n(self.ratio))

    def on(self, instance: Instance) -> Allowance:
        """Return the claim on an instance, or raise `NotApplicableError` if it has no value."""
        ratio, plus, known = self.ratio, self.plus, self._known
        sizes = getattr(instance, "machines", None), instance.tasks, problem_of(instance).maximise
        if callable(ratio) or callable(plus):
            terms = [term(instance) if callable(term) else term for term in (ratio, plus)]
            return _allowance(terms[0], terms[1], self.values, *sizes)
        return known.get(sizes) or known.setdefault(
            sizes, _allowance(ratio, plus, self.values, *sizes)
        )

    def on_space(self, space: Space) -> Allowance | None:
        """Return the claim at a space's full size, where that needs no instance."""
        if callable(self.ratio) or callable(self.plus):
            return None
        machines = space.machines if space.kind.has_machines else None
        sizes, maximise = (machines, space.tasks), space.definition.maximise
        return _allowance(self.ratio, self.plus, self.values, *sizes, maximise)

    def in_words(self, maximise: bool = False) -> str:
        """Write the claim as an inequality."""
        ratio, plus = (getattr(term, "__name__", str(term)) for term in (self.ratio, self.plus))
        if maximise and isinstance(self.ratio, int | Fraction | Surd) and self.ratio < 1:
            ratio = str(quotient(1, self.ratio))
        with suppress(InputError):
            formula = _with_values(self.ratio, self.values)
            if maximise and isinstance(formula, str) and evaluate(formula, 100, 100).value < 1:
                ratio = f"1/({ratio})"
        above, below = ("optimum", "value") if maximise else ("cost", "optimum")
        factor = (
            "" if ratio == "1" else f"({ratio}) x " if re.search("[ +-]", ratio) else f"{ratio} x "
        )
        values = "".join(f", {name} = {value}" for name, value in self.values)
        term = f" - {plus[1:]}" if re.fullmatch(r"-[\d/]+", plus) else f" + {plus}" * (plus != "0")
        return f"{above} <= {factor}{below}{term}{values}"


def read_setting(value: object, where: str) -> Number:
    """Read the exact number that `--set` gives a parameter of a function or of a formula."""
    number, doubt = evaluate(value, what=where)
    if doubt or isinstance(number, Surd):
        raise InputError(f"{where}: expected a rational number, found {brief(value)}")
    return number


def read_formula(value: object, settings: Mapping[str, object], where: str) -> Number:
    """Read a rational number, or a formula in the names of settings such as 1+eps."""
    values = RatioClaim(cast("Term", value)).given(settings).values
    return read_setting(_with_values(value, values), where)


def _named(name: str) -> re.Pattern[str]:
    """Find a name in a formula, also straight after a number, as in 2eps."""
    return re.compile(rf"(?<![^\W\d]){re.escape(name)}(?!\w)")


def _with_values(term: object, values: tuple[tuple[str, Number], ...]) -> object:
    for name, value in sorted(values, key=lambda pair: -len(pair[0])):
        term = _named(name).sub(f"({value})", term) if isinstance(term, str) else term
    return term


def _term(value: object, what: str) -> Term:
    if callable(value):
        return value
    if isinstance(value, str) and not re.fullmatch(r"\s*[\d./]+\s*", value):
        return value.strip()
    return evaluate(value, what=what).value


@lru_cache(maxsize=1024, typed=True)
def _allowance(
    ratio: object,
    plus: object,
    values: tuple[tuple[str, Number], ...],
    machines: int | None,
    tasks: int,
    maximise: bool,
) -> Allowance:
    ratio, plus = _with_values(ratio, values), _with_values(plus, values)
    factor, doubt = evaluate(ratio, machines, tasks)
    if factor <= 0:
        error = NotApplicableError if isinstance(ratio, str) and mentions_n(ratio) else InputError
        raise error(f"the ratio must be positive, found {factor}")
    term = evaluate(plus, machines, tasks, what="the additive term")
    if term.doubt or isinstance(term.value, Surd):
        raise InputError(f"the additive term must be rational, found {brief(plus)}")
    if maximise and factor < 1:
        if term.value < 0:
            raise InputError(
                "a ratio below 1 with a negative additive term has two readings; state "
                "value >= a x optimum - b as the ratio 1/a, plus b/a"
            )
        factor, doubt = (
            quotient(1, factor - doubt),
            doubt and simplest(Fraction(doubt) / (cast("Number", factor) - doubt) ** 2),
        )
    return Allowance(factor, term.value, maximise, doubt)
