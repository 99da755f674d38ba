"""Every small instance of a three-field problem that has a feasible schedule."""

from collections.abc import Iterable, Iterator
from itertools import combinations_with_replacement, permutations, product
from typing import Any

from schedverify.checker.worst.cases import precedences
from schedverify.core.family import Enumeration
from schedverify.core.instance import Instance
from schedverify.core.layout import Extent
from schedverify.core.optimum import Budget
from schedverify.problems.three_field.exact.methods import feasible_schedule
from schedverify.problems.three_field.instance import JOB_FIELDS, ThreeField
from schedverify.problems.three_field.layout import REVISITING, SKIPPING
from schedverify.problems.three_field.notation import parse


class ThreeFieldEnumeration(Enumeration):
    """It leaves out only the orders of the jobs, and under `contiguous` not even those."""

    is_ordered = True

    def __init__(self, space: Extent) -> None:
        super().__init__(space)
        self.notation = notation = parse(space.problem)
        top = space.max_time
        positive, dates = range(1, top + 1), range(top + 1)
        self.skips = space.family in (SKIPPING, REVISITING)
        self.times = range(1, 2) if "p=1" in notation.constraints else positive
        ranges = {
            "releases": dates if space.releases else range(1),
            "tails": dates,
            "dues": dates,
            "weights": positive,
            "deadlines": positive,
            "speeds": positive,
            "ready": dates,
            "slots": range(1, space.tasks + 1),
        }
        self.ranges = {name: ranges[name] for name in notation.fields if name in ranges}
        if "contiguous" not in notation.constraints:
            self.task_fields = ("p", *(name for name in notation.fields if name in JOB_FIELDS))

    def coverage(self) -> str:
        """Say exactly which instances `instances` yields."""
        space, has = self.space, self.notation.constraints
        times = self.times
        if self.skips and self.notation.environment != "J":
            times = range(times[-1] + 1)
        ranges = {"times": times, **self.ranges}
        words = [f"{name} {each[0]} to {each[-1]}" for name, each in ranges.items()]
        words += ["any precedences"] * ("prec" in has) + ["any barred machines"] * ("M" in has)
        if self.notation.environment == "J":
            words.append(space.definition.families[space.family].summary)
        if self.notation.may_be_infeasible or "slots" in has:
            words.append("where some schedule is feasible")
        return f"{space.problem} ({space.family}), {space.size_in_words()}, {', '.join(words)}"

    def instances(self) -> Iterator[Instance]:
        """Yield the instances that `coverage` describes, the fewest jobs first."""
        notation, machines = self.notation, self.space.machines
        own = [name for name in self.ranges if name in JOB_FIELDS]
        shared = [name for name in self.ranges if name not in JOB_FIELDS]
        names = ["p", "routes", *own]

        def jobs() -> Iterator[tuple[Any, ...]]:
            for work in self._work():
                for rest in product(*(self.ranges[name] for name in own)):
                    yield (*work, *rest)

        for count in range(1, self.space.tasks + 1):
            if count == 1:
                lists: Iterable[tuple[Any, ...]] = ((job,) for job in jobs())
            elif self.task_fields:
                lists = combinations_with_replacement(jobs(), count)
            else:
                lists = product(jobs(), repeat=count)
            for chosen in lists:
                fields: dict[str, Any] = dict(zip(names, zip(*chosen, strict=True), strict=True))
                for values in self._shared_values(shared, count):
                    instance = ThreeField(notation.name, machines, **fields, **values)
                    if not notation.may_be_infeasible or feasible_schedule(instance, Budget(None)):
                        yield instance

    def _shared_values(self, names: list[str], count: int) -> Iterator[dict[str, Any]]:
        """Yield each choice of these fields of the machines, and then of the precedences."""
        machines = self.space.machines
        if not names:
            is_ordered = "prec" in self.notation.constraints
            yield from ({"after": after} for after in (precedences(count) if is_ordered else [()]))
            return
        values: Iterable[Any] = product(self.ranges[names[0]], repeat=machines)
        if names[0] == "slots":
            values = (each for each in self.ranges["slots"] if each * machines >= count)
        for value in values:
            yield from ({names[0]: value, **rest} for rest in self._shared_values(names[1:], count))

    def _work(self) -> Iterator[tuple[Any, tuple[int, ...]]]:
        """Yield each job's possible entry of `p`, with its route."""
        notation, machines, times = self.notation, self.space.machines, self.times
        if notation.environment == "J":
            for stops in range(1 if self.skips else machines, machines + 1):
                routes: Iterable[tuple[int, ...]] = permutations(range(machines), stops)
                if self.space.family == REVISITING:
                    routes = product(range(machines), repeat=stops)
                for route in routes:
                    yield from ((row, route) for row in product(times, repeat=stops))
            return
        bars = [None] * ("M" in notation.constraints)
        rows: Iterable[Any] = times
        if notation.environment in "RFO":
            rows = product([*[0] * self.skips, *times, *bars], repeat=machines)
        elif bars:
            rows = (row for time in times for row in product((time, None), repeat=machines))
        yield from ((row, ()) for row in rows if row != (None,) * machines)
