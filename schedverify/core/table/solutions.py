"""The solutions of a declared problem, judged by the user's cost."""

import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import redirect_stdout
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from numbers import Integral, Rational
from random import Random
from typing import Any, cast

from schedverify.core.blame import ask, blamed, located
from schedverify.core.instance import describe
from schedverify.core.schedule import Choice, Piece, Schedule, Violation
from schedverify.core.solutions import Solutions, refuse_sizes
from schedverify.core.table.fields import TableInstance
from schedverify.core.table.kinds import MAX_SOLUTIONS, Kind, Listed
from schedverify.core.validation import are_whole, read_object, short_answer
from schedverify.errors import InputError, LimitError, TooManySolutionsError
from schedverify.exact.numbers import Number, Unknown, brief, read_number, simplest, to_json

# A float is taken as it stands only where it is this plain; any other has been rounded.
_PLAIN_DENOMINATOR = 2**10
_PLAIN_SIZE = 2**40
_SOLUTIONS_A_TICK = 256
_LEAST_STEPS = 50
_TRIES_A_STEP = 200


class TableSolutions(Solutions[TableInstance]):
    """`function(instance, solution)` is the user's cost, None for an infeasible solution."""

    may_be_empty = True

    def __init__(
        self,
        kind: Kind,
        function: Callable[[Any, Any], object],
        maximise: bool,
        chart: Callable[[Any, Any], Iterable[Sequence[Any]]] | None = None,
    ) -> None:
        self.kind, self._is_listed = kind, isinstance(kind, Listed)
        self.function = function
        self.sign = -1 if maximise else 1
        self.chart = chart
        self.when_empty += f": the cost {located(function)} returns None for each"

    def read(self, instance: TableInstance, answer: object) -> Choice:
        """Read a bare solution, or one under its key."""
        return self.choice(self._read(instance, answer))

    def cost_of(self, instance: TableInstance, answer: Any) -> Number | None:
        """Return the user's cost of a well-formed answer."""
        if self._is_listed:
            return None
        try:
            given = self._read(instance, short_answer(answer))  # The cost may change this copy.
        except InputError:
            return None
        return self._judged(instance, given)

    def _read(self, instance: TableInstance, answer: object) -> Any:
        if isinstance(answer, Choice):
            answer = answer.to_json()
        if isinstance(answer, dict) and (list(answer) == [self.kind.key] or not self._is_listed):
            answer = read_object(answer, "the solution", (self.kind.key,))[self.kind.key]
        if self.kind.key in ("order", "groups"):
            refuse_sizes(instance, self.kind.key, answer)
        return self.kind.read(instance, answer)

    def choice(self, value: Any) -> Choice:
        """Wrap a bare solution."""
        is_flat = type(value) is list and are_whole(value)
        return Choice(key=self.kind.key, value=tuple(value) if is_flat else _frozen(value))

    def violations(self, instance: TableInstance, schedule: Schedule) -> Iterator[Violation]:
        """A solution is infeasible where the cost says so, or where it is not listed."""
        if self._is_listed and not self._as_listed(instance, schedule):
            yield Violation(
                "solution", f"{self._shown(schedule)} is not one of the problem's solutions"
            )
        elif self.value(instance, schedule) is None:
            message = f"{located(self.function)} calls {self._shown(schedule)} infeasible"
            yield Violation("infeasible", message)

    def cost(self, instance: TableInstance, schedule: Schedule) -> Number:
        """Return the cost of a feasible solution."""
        value = self.value(instance, schedule)
        if value is None:
            raise InputError(f"the cost {located(self.function)} gave two answers for one solution")
        return value

    def value(self, instance: TableInstance, schedule: Schedule) -> Number | None:
        """Return the cost of a solution as it was given, or None."""
        return self._judged(instance, *self._as_listed(instance, schedule))

    def _judged(self, instance: TableInstance, given: Any) -> Number | None:
        listed = self.kind.listed_as(given)
        others = [] if listed is given or listed == given else [listed]
        with redirect_stdout(sys.stderr):
            value = self._value(instance, given)
            if isinstance(value, Unknown):  # No other check sees the solutions of a traced run.
                others += self.kind.reorderings(listed)
            if others:
                self._require_alike(instance, given, value, others)
        return value

    def require_no_order(self, instance: TableInstance, tick: Callable[[], None]) -> None:
        """Refuse a cost that tells two orders of the same bins apart, as only one is tried."""
        if not self.kind.are_bins:
            return
        with redirect_stdout(sys.stderr):
            for solution in self.kind.every(instance):
                tick()
                others = self.kind.reorderings(solution)
                self._require_alike(instance, solution, self._value(instance, solution), others)

    def _require_alike(
        self, instance: TableInstance, solution: object, value: object, others: list[Any]
    ) -> None:
        for other in others:
            if self._value(instance, other) != value:
                raise InputError(
                    f"the cost {located(self.function)} tells {solution} from {other} on "
                    f"{brief(instance)}, but bins have no order; declare the problem with "
                    'solution="batches" if they run in turn, or with machines=True'
                )

    def _value(self, instance: TableInstance, solution: object) -> Number | None:
        return self._exact(instance, solution, ask(self.function, "cost", instance, solution))

    def every(self, instance: TableInstance) -> Iterator[Choice]:
        """Yield every solution."""
        self._require_few(instance)
        return map(self.choice, self.kind.every(instance))

    def best(
        self, instance: TableInstance, tick: Callable[[], None], cutoff: Number | None = None
    ) -> Choice | None:
        """Return the best solution, if it beats any cutoff. This is the inner loop of a hunt."""
        self._require_few(instance)
        function, sign = self.function, self.sign
        least, place = None if cutoff is None else sign * cutoff, None
        with redirect_stdout(sys.stderr):
            # One at a time: a user's function may yield one list again and again, changed in place.
            for number, solution in enumerate(self.kind.every(instance)):
                if not number % _SOLUTIONS_A_TICK:
                    tick()
                try:
                    value: Any = function(instance, solution)
                except (Exception, SystemExit) as error:
                    raise blamed(error, function, "cost", instance, solution) from None
                if value is None:
                    continue
                if type(value) is not int:
                    value = self._exact(instance, solution, value)
                if least is None or sign * value < least:
                    least, place = sign * value, number
        if place is None:
            return None
        # Found again by its place, because the cost may have changed the list that it was given.
        return self.choice(next(islice(self.kind.every(instance), place, None)))

    def improve(
        self, instance: TableInstance, given: Schedule | None, steps: int, random: Random
    ) -> Schedule:
        """Keep each change that is no worse. A kind with no moves has its first solutions tried."""
        listed = self.kind.every(instance)
        current = cast("Choice | None", given) or next(map(self.choice, listed), None)
        value = None if current is None else self.value(instance, current)
        tries = max(steps, _LEAST_STEPS) * _TRIES_A_STEP // max(instance.tasks, 10)
        for _ in range(tries if current and instance.tasks else 0):
            other = self.kind.changed(instance, cast("Choice", current).bare(), random)
            if other is None and (other := next(listed, None)) is None:
                break
            trial = self.choice(other)
            found = self._value(instance, other)
            if value is None or (found is not None and self.sign * found <= self.sign * value):
                current, value = trial, found
        if current is None or value is None:
            raise LimitError("the local search found no feasible solution")
        return current

    def drawn(self, instance: TableInstance, schedule: Schedule) -> Sequence[Piece]:
        """Return the bars of the user's `chart`: only they know what times a solution has."""
        given = self._as_listed(instance, schedule)
        if self.chart is None or not given:
            return ()
        try:
            return [
                Piece(job, read_number(start, "start"), read_number(end, "end"), *machine)
                for job, start, end, *machine in self.chart(instance, given[0])
            ]
        except Exception as error:
            raise blamed(error, self.chart, "chart", instance, given[0]) from None

    def require_listable(self, instance: TableInstance) -> None:
        """Refuse an instance whose solutions are too many to try."""
        self._require_few(instance)
        if self._is_listed:
            with redirect_stdout(sys.stderr):
                deque(self.kind.every(instance), maxlen=0)

    def count(self, instance: TableInstance, most: int) -> int:
        """Return the number of solutions, or any number above `most` if there are more."""
        count = self.kind.count(instance.tasks, vars(instance).get("m", 1))
        with redirect_stdout(sys.stderr):
            return count or sum(1 for _ in islice(self.kind.every(instance), most + 1))

    def _require_few(self, instance: TableInstance) -> None:
        if (self.kind.count(instance.tasks, vars(instance).get("m", 1)) or 0) > MAX_SOLUTIONS:
            raise TooManySolutionsError(
                f"{describe(instance)} has more than {MAX_SOLUTIONS} solutions, too many to "
                f"enumerate with the cost {located(self.function)}; use fewer jobs (--tasks), or "
                "give the problem an `optimum`"
            )

    def _as_listed(self, instance: TableInstance, schedule: Schedule) -> list[Any]:
        """Return the solution as the cost expects it, in a list that is empty if there is none."""
        choice = cast("Choice", schedule)
        if not self._is_listed:
            return [choice.bare()]
        with redirect_stdout(sys.stderr):
            equal = (one for one in self.kind.every(instance) if _frozen(one) == choice.value)
            return list(islice(equal, 1))

    def _shown(self, schedule: Schedule) -> str:
        return f"the {self.kind.key} {brief(cast('Choice', schedule).bare())}"

    def _exact(self, instance: TableInstance, solution: object, value: object) -> Number | None:
        if value is None or type(value) is int:
            return value
        if isinstance(value, Integral):
            return int(value)
        if isinstance(value, Unknown | Rational | Decimal):
            return read_number(value, f"the cost {located(self.function)}")
        if isinstance(value, float) and abs(value) < _PLAIN_SIZE:
            exact = Fraction(value)
            if exact.denominator <= _PLAIN_DENOMINATOR:
                return simplest(exact)
        kind = "a float that may have been rounded" if isinstance(value, float) else "no number"
        raise InputError(
            f"the cost {located(self.function)} returned {brief(value)} for {brief(solution)} on "
            f"{brief(instance)}, which is {kind}; return an int or a fractions.Fraction, or None "
            "where the solution is infeasible"
        )


def _frozen(value: Any) -> Any:
    """Return a solution as tuples of what JSON holds, so that it is the same when read back."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, Fraction | float | Decimal):
        return to_json(read_number(value, "the solution"))
    if isinstance(value, dict | set | frozenset):
        items = value.items() if isinstance(value, dict) else value
        return tuple(sorted(map(_frozen, items), key=repr))
    if isinstance(value, Sequence):
        return tuple(map(_frozen, value))
    raise InputError(f"a solution is made of numbers, strings and lists, but holds {brief(value)}")
