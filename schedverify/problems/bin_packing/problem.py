"""The declaration of bin packing, with the family that searches range over."""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement
from random import Random

from schedverify.checker.worst.cases import Case
from schedverify.claims.algorithm import DEFAULT_NAME, Algorithm, Run
from schedverify.claims.ties import Ties
from schedverify.core.family import Enumeration, Family
from schedverify.core.instance import Instance, with_numbers
from schedverify.core.layout import Field, Layout, Places, Sketch
from schedverify.core.problem import Fields, LoadGame, Problem, Tracing, Value
from schedverify.exact.numbers import Number
from schedverify.problems.bin_packing import optimum
from schedverify.problems.bin_packing.instance import BinPacking, Packings, bins_used
from schedverify.problems.bin_packing.optimum import BOUNDS

_SMOOTHING = 0.05
_STEPS_AN_ITEM = 40


class _Sizes(Layout):
    """A size an item. The capacity is searched too, and a size above it is cut down to it."""

    places = Places(are_bins=True, capacity=0)

    def fields(self) -> tuple[list[Field], list[Field]]:
        return [self.time], [Field("time", 1, self.space.max_time)]

    def build(self, sketch: Sketch) -> BinPacking:
        (capacity,) = sketch.shared
        sizes = tuple([p if p < capacity else capacity for (p,) in sketch.rows])
        instance = object.__new__(BinPacking)  # Validation would take a tenth of a trial.
        vars(instance).update(p=sizes, capacity=capacity, ids=(), whole=(list(sizes), capacity))
        return instance

    def largest_time(self, shared: Sequence[int]) -> int:
        return shared[0] if shared else self.space.max_time

    def trimmed(self, sketch: Sketch) -> Sketch:
        (capacity,) = sketch.shared
        for (size,) in sketch.rows:
            if size > capacity:
                rows = [row if row[0] < capacity else (capacity,) for row in sketch.rows]
                return Sketch(tuple(rows), *sketch[1:])
        return sketch


class _Multisets(Enumeration):
    task_fields = ("p",)
    numberings = "in every order of the items"
    is_ordered = True

    def coverage(self) -> str:
        space = self.space
        numbers = f"capacities 1 to {space.max_time} and sizes 1 to the capacity"
        return f"{space.problem}, {space.size_in_words()}, {numbers}, up to isomorphism"

    def instances(self) -> Iterator[Instance]:
        for count in range(1, self.space.tasks + 1):
            for capacity in range(1, self.space.max_time + 1):
                for sizes in combinations_with_replacement(range(1, capacity + 1), count):
                    yield BinPacking(sizes, capacity)


FAMILIES = (
    Family(
        "sizes",
        "a size an item, and any capacity",
        _Sizes,
        _Multisets,
        crowded=True,
        has_machines=False,
        tasks_are="items",
    ),
)


def _traced(_: str, case: Case, value: Value) -> BinPacking:
    sizes = tuple(value(item.size) for item in case.jobs)
    return with_numbers(BinPacking((), 1), p=sizes, capacity=value(case.capacity))


def _good_packing(instance: BinPacking, _: Ties) -> Run[BinPacking, None]:
    steps = _STEPS_AN_ITEM * instance.tasks
    return Run(instance, optimum.improve(instance, None, steps, Random(0)), None)


def _waste(instance: BinPacking, bins: Number) -> float:
    """Counts of bins tie often. Among equal ratios, emptier bins are nearer to a fault."""
    filled = sum(instance.p) / instance.capacity
    return _SMOOTHING * float(bins / filled if filled > 1 else bins)


PROBLEM = Problem(
    BinPacking.problem,
    objective="the number of bins used",
    read=BinPacking.from_json,
    fields=Fields("one", ("capacity",), ("bins",)),
    solution=Packings(),
    cost=bins_used,
    families=FAMILIES,
    optimum=optimum.solve,
    encoding=optimum.find_packing,
    improve=optimum.improve,
    bounds=[*BOUNDS, optimum.least_bins],
    algorithms=[
        Algorithm(
            DEFAULT_NAME,
            BinPacking.problem,
            "best fit decreasing, then a seeded local search; no guarantee",
            _good_packing,
            preference=-1,
        )
    ],
    secondary_score=_waste,
    tracing=Tracing(_traced),
    online=LoadGame(len, ("capacity",)),
)
