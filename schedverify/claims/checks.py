"""What a claim says of instances and runs: its checks, and the comparisons that they make."""

import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, Literal, NamedTuple, TypeAlias

from schedverify.claims.algorithm import Algorithm, AnyRun
from schedverify.claims.ties import Ties
from schedverify.core.ratio_claim import RatioClaim, Term
from schedverify.exact.numbers import Number
from schedverify.exact.surds import Exact, Surd, quotient, readable

_RELATIONS = {"<=": operator.le, "<": operator.lt, "==": operator.eq}
_RATIONAL, _EXACT = (int, Fraction), (int, Fraction, Surd)


class Comparison(NamedTuple):
    """One exact instance of a claim: at `where`, `left` `relation` `right` should hold."""

    where: str
    left: Exact
    right: Exact
    relation: Literal["<=", "<", "=="] = "<="

    @property
    def holds(self) -> bool:
        """Whether the relation is true. A float on either side is a fault of ours."""
        for side in (self.left, self.right):
            if not isinstance(side, _EXACT):
                raise TypeError(f"{self.where}: {side!r} is not an exact number")
        return bool(_RELATIONS[self.relation](self.left, self.right))

    @property
    def slack(self) -> Exact:
        """The right side less the left."""
        return self.right - self.left

    @property
    def severity(self) -> tuple[bool, float]:
        """A key that sorts failures last, and before them those nearest to failing, at 1.

        The float guides searches, and never decides.
        """
        left: Any
        right: Any
        _, left, right, relation = self
        if type(left) in _RATIONAL and type(right) in _RATIONAL:  # Whole numbers compare sooner.
            left, right = left.numerator * right.denominator, right.numerator * left.denominator
            failed = not _RELATIONS[relation](left, right)
        else:
            failed = not self.holds
        if relation == "==" or not (left or right):
            return failed, 2.0 * failed
        share = operator.truediv if type(left) is type(right) is int else quotient
        return failed, 1 - float(share(right - left, max(left, -left, right, -right)))

    def __str__(self) -> str:
        failed = {"<=": ">", "<": ">=", "==": "!="}[self.relation]
        relation = self.relation if self.holds else failed
        return f"{self.where}: {readable(self.left)} {relation} {readable(self.right)}"


def none_of(what: str, offenders: Iterable[object]) -> Comparison:
    """State a yes-or-no property as a comparison: there are no `offenders`, which are `what`."""
    found = list(offenders)
    return Comparison(f"{what}, such as {found[0]}" if found else what, len(found), 0, "==")


def tightest(comparisons: Iterable[Comparison]) -> Comparison | None:
    """Return the comparison that fails worst, or else the one nearest to failing."""
    return max(comparisons, key=lambda comparison: comparison.severity, default=None)


def always(_: AnyRun) -> bool:
    """The hypothesis of a check that has none."""
    return True


class _Check:
    """What every kind of check answers, so that no other code asks which kind it holds."""

    @property
    def claimed(self) -> RatioClaim | None:
        """The ratio that it claims. One that claims none makes `comparisons`."""
        return None

    @property
    def is_gap(self: Any) -> bool:
        """Whether it is about the optimum over a bound, and so runs no algorithm."""
        return bool(self.against and not self.algorithms)

    def comparisons(self, instance: Any, run: AnyRun | None, ties: Ties) -> Iterable[Comparison]:
        """Return what it states of an instance, or of a run on that."""
        return ()

    def changed(self, **fields: object) -> Any:
        """Return it with these fields, leaving out those that its kind does not have."""
        return type(self)(**{name: fields.get(name, old) for name, old in vars(self).items()})

    def algorithms_on(self: Any, problem: str) -> list[Algorithm | None]:
        """Return what it runs on a problem. None stands for the instance, or the bound, alone."""
        if isinstance(self, Property) or (self.is_gap and self.against.problem == problem):
            return [None]
        return [algorithm for algorithm in self.algorithms if algorithm.problem == problem]


@dataclass(frozen=True)
class Rule(_Check):
    """What `compare(run)` yields holds on each run of the `algorithms` to which it `applies`."""

    algorithms: tuple[Algorithm, ...]
    compare: Callable[[AnyRun], Iterable[Comparison]]
    applies: Callable[[AnyRun], bool] = always
    against: ClassVar[None] = None

    def comparisons(self, instance: Any, run: AnyRun | None, ties: Ties) -> Iterable[Comparison]:
        """Return what it states of a run."""
        return self.compare(run) if run else ()


@dataclass(frozen=True)
class Guarantee(_Check):
    """The `algorithms` cost at most `ratio` times the optimum, plus `plus`, where it `applies`.

    Each of the two terms is a number, a formula in m and n, or a function of the instance. A
    formula may also use the names in `values`. A rival or a bound that is given as `against` takes
    the place of the optimum; with no algorithm, the claim is about the optimum over that bound.
    """

    algorithms: tuple[Algorithm, ...]
    ratio: Term
    applies: Callable[[AnyRun], bool] = always
    plus: Term = 0
    values: tuple[tuple[str, Number], ...] = ()
    against: Algorithm | None = None

    @property
    def claimed(self) -> RatioClaim:
        """The ratio and the additive term."""
        return RatioClaim(self.ratio, self.plus, self.values)


@dataclass(frozen=True)
class Property(_Check):
    """What `compare(instance, ties)` yields holds on each small instance.

    It yields nothing where the hypotheses fail. `check` leaves it out, so it may be slow.
    """

    compare: Callable[[Any, Ties], Iterable[Comparison]]
    algorithms: ClassVar[tuple[Algorithm, ...]] = ()
    applies: ClassVar[None] = None
    against: ClassVar[None] = None

    def comparisons(self, instance: Any, run: AnyRun | None, ties: Ties) -> Iterable[Comparison]:
        """Return what it states of an instance."""
        return self.compare(instance, ties)


Check: TypeAlias = Rule | Guarantee | Property


@dataclass(frozen=True)
class Control:
    """A false variant of a claim, and its `description`. Evidence must refute it to count.

    `change` turns each of the claim's checks into a false one, or leaves it out with None;
    `schedverify.claims.controls` makes the usual kinds. Evidence that misses this control but
    catches its `fallback` is only a test. With `needs_both`, so is the other way round.
    """

    description: str
    change: Callable[[Check], Check | None]
    fallback: "Control | None" = None
    needs_both: bool = False
