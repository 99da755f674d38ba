"""The paper's statements, as comparisons on a run, and faults that they must catch."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace

from schedverify import Comparison, Makespan, Run, Ties, none_of, weakened
from schedverify.claims.algorithm import AnyRun
from schedverify.papers.azar.algorithm import Details, Rounding, fractional_pairs, round_shares
from schedverify.papers.azar.relaxation import Shares, fastest_machines
from schedverify.papers.shared import faulty
from schedverify.problems.shared.parallel.schedules import from_assignment


def cycles_are_opened(run: Run[Makespan, Details]) -> Iterator[Comparison]:
    """Job sums are kept, no load rises, no new pair is used, and a forest is left."""
    rounding = run.details.rounding
    grid, before, after = rounding.grid, rounding.fractional, rounding.forest
    wrong = (job for job, row in enumerate(after) if sum(row.values()) != grid.copies[job])
    yield none_of("jobs whose shares miss their copies", wrong)
    new = ((j, i) for j, row in enumerate(after) for i in row if i not in before[j])
    yield none_of("(job, machine) pairs that are newly used", new)
    yield none_of("(job, machine) pairs that close a cycle", _closing_pairs(after))
    for machine, (old, load) in enumerate(zip(grid.loads(before), grid.loads(after), strict=True)):
        yield Comparison(f"the load of machine {machine}, in units of {grid.unit}", load, old)


def forest_is_matched(run: Run[Makespan, Details]) -> Iterator[Comparison]:
    """Each job gets its copies among its pairs, and each machine at most one more job."""
    rounding = run.details.rounding
    forest, chosen = rounding.forest, rounding.assignment
    wrong = (
        job
        for job, (row, copies) in enumerate(zip(forest, rounding.grid.copies, strict=True))
        if not len(chosen[job]) == len(row.keys() & chosen[job]) == copies
        or any(share == 1 and machine not in chosen[job] for machine, share in row.items())
    )
    yield none_of("jobs without their copies or their whole pairs", wrong)
    extra = Counter(
        i for job, machines in enumerate(chosen) for i in machines if forest[job].get(i) != 1
    )
    yield Comparison("the most jobs rounded up on one machine", max(extra.values(), default=0), 1)


def on_machines(model: str) -> Callable[[Run[Makespan, Details]], bool]:
    """Return the hypothesis that the machines are "identical", "related" or "unrelated"."""
    return lambda run: run.details.model == model


def few_jobs_are_split(run: Run[Makespan, Details]) -> Iterator[Comparison]:
    """The conclusion of Lenstra, Shmoys and Tardos's count, on the LP's vertex."""
    split = {job for job, _ in fractional_pairs(run.details.rounding.fractional)}
    yield Comparison("the split jobs against the machines", len(split), run.instance.machines)


def decision_is_relaxed(run: Run[Makespan, Details]) -> Iterator[Comparison]:
    """This schedule too ends after the refused deadline, and it ends by twice the accepted one."""
    details, unit = run.details, run.details.rounding.grid.unit
    first_open = (details.refusal.deadline + 1) * unit
    yield Comparison("the first deadline not refused against the makespan", first_open, run.cost)
    yield Comparison("the makespan against 2T", run.cost, 2 * details.deadline * unit)


def _closing_pairs(shares: Shares) -> Iterator[tuple[int, int]]:
    """Yield the fractional pairs that join two nodes already connected."""
    component: dict[int, list[int]] = {}
    for job, machine in fractional_pairs(shares):
        small, large = sorted((component.setdefault(n, [n]) for n in (job, ~machine)), key=len)
        if small is large:
            yield job, machine
        else:
            large += small
            component.update(dict.fromkeys(small, large))


def _opened_as_identical(details: Details) -> Rounding:
    old = details.rounding
    flat = replace(old.grid, times=[dict.fromkeys(row, 1) for row in old.grid.times])
    return replace(old, forest=round_shares(flat, old.fractional, Ties()).forest)


def _largest_shares(details: Details) -> Rounding:
    rows = zip(details.rounding.forest, details.rounding.grid.copies, strict=True)
    largest = [sorted(row, key=row.__getitem__)[-copies:] for row, copies in rows]
    return replace(details.rounding, assignment=largest)


def _fastest_machines(run: AnyRun) -> AnyRun:
    chosen = [list(row) for row in fastest_machines(run.details.rounding.grid)]
    return replace(run, schedule=from_assignment(run.instance, chosen))


AS_IDENTICAL = faulty(
    "cycles opened as if the machines were identical", "rounding", _opened_as_identical
)
NO_MATCHING = faulty("each job takes its largest shares", "rounding", _largest_shares)
FASTEST = weakened("each job on its fastest machines", _fastest_machines)
