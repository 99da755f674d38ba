"""The instances that a claim's enumeration runs, and the words that say exactly which."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from itertools import chain, islice

from schedverify.claims.claim import FULL_EFFORT, Effort, Exhaustive
from schedverify.core.family import Enumeration
from schedverify.core.instance import Instance
from schedverify.core.space import Space
from schedverify.functions.statements import admits

# With fewer different numbers than this, more tasks show little.
_FEWEST_NUMBERS = 3
_FEWEST_TASKS = 4
_LARGEST_NUMBER = 64
_SKIPPED_A_TRIAL = 4


@dataclass(frozen=True)
class Coverage:
    """Every instance of a space, under every numbering or under one."""

    space: Space
    one_numbering: bool = False
    is_too_large: bool = False

    @cached_property
    def listed(self) -> Enumeration:
        """The space's own list, which may have one instance of each isomorphism class."""
        return self.space.enumeration()

    @property
    def words(self) -> str:
        """Say which instances these are."""
        covered = self.listed.coverage().removesuffix(", up to isomorphism")
        numberings = "in one numbering each" if self.one_numbering else self.listed.numberings
        return f"every instance and tie-break: {covered}, {numberings}"

    def instances(self) -> Iterator[Instance]:
        """Yield them, the smallest first."""
        return (instance for instance in self.candidates() if admits(self.space, instance))

    def candidates(self) -> Iterator[Instance]:
        """Yield them, and those that miss the space's hypotheses too."""
        return chain.from_iterable(map(self.numberings, self.listed.instances()))

    def numberings(self, instance: Instance) -> Iterable[Instance]:
        """Return the numberings under which a listed instance is tried."""
        return [instance] if self.one_numbering else self.listed.renumberings(instance)


def coverage(evidence: Exhaustive, effort: Effort) -> Coverage:
    """Return what the evidence covers at this effort."""
    whole = Coverage(evidence.quick if effort == "quick" else evidence.full, evidence.one_numbering)
    if evidence.budget is None:
        return whole
    return _cut_down(whole, evidence.budget * (1 if effort == "quick" else FULL_EFFORT))


@lru_cache(maxsize=32)
def _cut_down(whole: Coverage, budget: int) -> Coverage:
    """Keep as many tasks as the budget allows, and then as many numbers."""
    space = whole.space
    has_hypotheses = space.where or space.fixed or space.min_tasks > 1
    most = budget * (_SKIPPED_A_TRIAL if has_hypotheses else 1)

    def part(tasks: int, numbers: int) -> Coverage:
        return replace(whole, space=replace(space, tasks=tasks, max_time=numbers))

    @cache  # Each part holds most instances of the one before.
    def counts(listed: Instance) -> tuple[int, int]:
        numberings = list(islice(whole.numberings(listed), most + 1))
        return len(numberings), sum(admits(space, one) for one in numberings)

    def fits(tasks: int, numbers: int) -> bool:
        candidates = admitted = 0
        for more, inside in map(counts, part(tasks, numbers).listed.instances()):
            candidates, admitted = candidates + more, admitted + inside
            if candidates > most or admitted > budget:
                return False
        return True

    def most_tasks(numbers: int) -> int:
        tasks = space.min_tasks - 1
        while tasks < space.tasks and fits(tasks + 1, numbers):
            tasks += 1
        return tasks

    numbers = min(_FEWEST_NUMBERS, space.max_time)
    tasks = most_tasks(numbers)
    if (
        numbers > 2
        and tasks < min(max(_FEWEST_TASKS, space.min_tasks), space.tasks)
        and (more := most_tasks(2)) > tasks
    ):
        tasks, numbers = more, 2
    if tasks < space.min_tasks:
        return replace(whole, is_too_large=True)
    low, high = numbers, min(space.max_time, _LARGEST_NUMBER) if space.kind.has_numbers else numbers
    while low < high:
        middle = min(2 * low, (low + high + 1) // 2)
        low, high = (middle, high) if fits(tasks, middle) else (low, middle - 1)
    return part(tasks, low)
