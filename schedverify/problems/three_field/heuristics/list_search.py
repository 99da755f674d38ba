"""The searches that serve every combination: over lists and machines, and with cuts."""

from collections.abc import Callable
from random import Random
from typing import Any, TypeVar

from schedverify.checker.three_field.relaxation import Task
from schedverify.checker.three_field.sum_bounds import one_machine
from schedverify.core.schedule import Piece, Schedule
from schedverify.exact.numbers import divide, simplest
from schedverify.problems.shared.parallel.local_search import Annealer
from schedverify.problems.shared.priorities import climb, shifted, two_places
from schedverify.problems.three_field.heuristics.dispatching import priorities
from schedverify.problems.three_field.heuristics.placing import Placed, Plan, place, plan_of
from schedverify.problems.three_field.rules import leaving_times, loads
from schedverify.problems.three_field.scaled import ScaledInstance, Score
from schedverify.problems.three_field.sequences import from_priority
from schedverify.problems.three_field.sharing import wrap_around

T = TypeVar("T")

_MOST_VISITS = 600_000


def search(
    model: ScaledInstance, start: Placed, visits: int, random: Random, whole: bool
) -> Placed:
    """Move whole jobs, or else single operations, for about so many placings of an operation."""
    plan = plan_of(model, start.runs, whole)
    cost = model.operations + model.machines + 10
    chooses = model.machines > 1 and not model.routes

    def moved(plan: Plan) -> Plan:
        if chooses and random.random() < 0.6:
            return _reassigned(model, plan, random)
        return plan._replace(entries=shifted(plan.entries, random))

    # Too few moves for a long list would take time and change nothing that shows.
    if (steps := visits // cost) <= len(plan.entries) // 4:
        return start
    best = _climb(model, plan, lambda plan: place(model, plan).score, moved, steps)
    return min(start, place(model, best), key=lambda placed: placed.score)


def _climb(
    model: ScaledInstance,
    start: T,
    score: Callable[[T], Score],
    moved: Callable[[T], T],
    steps: int,
) -> T:
    return climb(start, score, moved, steps, 1 + steps // (20 * model.operations + 200), model.goal)


def _reassigned(model: ScaledInstance, plan: Plan, random: Random) -> Plan:
    """Give a job another machine, or let two jobs or two machines trade places."""
    entries, machines = list(plan.entries), list(plan.machines)
    first, second = two_places(len(entries), random)
    job, other = entries[first][0], entries[second][0]
    way = random.random()
    if "contiguous" in model.has and way < 0.9:
        ends = [j for j in model.jobs[1:] if machines[j] != machines[j - 1]]
        if ends and way < 0.7:
            cut, step = random.choice(ends), random.choice((-1, 1))
            job, other = (cut, cut - 1) if step > 0 else (cut - 1, cut)
            changes = {job: machines[other]}
        else:
            one, two = random.sample(range(model.machines), 2)
            trade = {one: two, two: one}
            changes = {j: trade[i] for j, i in enumerate(machines) if i in trade}
    elif way < 0.5 and machines[job] != machines[other]:
        changes = {job: machines[other], other: machines[job]}
        entries[first], entries[second] = entries[second], entries[first]
    else:
        options = random.choices(model.choices(job), k=3 if model.rows else 1)
        changes = {job: min(options, key=lambda option: option[1])[0]}
        if random.random() < 0.5:
            entries.insert(second, entries.pop(first))
    if all(model.time(j, i) is not None for j, i in changes.items()):
        for j, i in changes.items():
            machines[j] = i
    return Plan(entries, machines)


def with_preemption(
    model: ScaledInstance, best: Placed, visits: int, random: Random
) -> Schedule | None:
    """Return a schedule that may beat one that cuts no job. It may miss deadlines."""
    instance, count = model.instance, len(model.jobs)
    is_plain = model.has <= {"pmtn", "p=1"} and not model.rows and len(set(model.slowness)) == 1
    if is_plain and model.notation.is_order_free:
        return _wrapped(model)
    # At each event every machine chooses again, and fractions are slow.
    cost = 8 * (model.operations + 5) * min(model.machines, count)
    cost *= model.machines if model.notation.environment in "QR" or model.rows else 1
    if model.has & {"contiguous", "prmu", "slots"} or cost > 8 * _MOST_VISITS:
        return None

    def score(order: list[int]) -> Score:
        schedule = from_priority(instance, order)
        parts = leaving_times(instance, schedule), loads(instance, schedule)
        return model.score(*([x * model.scale for x in times] for times in parts))

    ends = [0] * count
    for _, end, job, _ in sorted(best.runs):
        ends[job] = end
    rules = [*priorities(model), ends]
    if model.objective.is_sum and model.objective.date != "dues":
        rules.insert(0, _ends_by_remaining_time(model))
    orders = [sorted(model.jobs, key=keys.__getitem__) for keys in rules]
    order = min(orders[: 1 + _MOST_VISITS // cost], key=score)
    if (steps := visits // cost) > count // 4:
        order = _climb(model, order, score, lambda order: shifted(order, random), steps)
    return from_priority(instance, order)


def _wrapped(model: ScaledInstance) -> Schedule:
    """McNaughton's rule: fill each machine in turn to one load, and cut the job that overflows."""
    instance = model.instance
    times = [instance.time(job, 0) or 0 for job in model.jobs]
    length = divide(sum(times), instance.machines)
    if not model.objective.of_loads:
        length = max(length, *times)
    # Loads allow a job longer than that. Its pieces would overlap, so the machines take turns.
    delay = length if max(times) > length else 0
    pieces = (
        Piece(job, simplest(start + (i or 0) * delay), simplest(end + (i or 0) * delay), i)
        for job, start, end, i in wrap_around(enumerate(times), range(model.machines), 0, length)
    )
    return Schedule(tuple(pieces))


def _ends_by_remaining_time(model: ScaledInstance) -> list[int]:
    """When each job ends under least remaining time over weight, with all machines as one."""
    tasks = [Task(r, p, p, 0) for r, p in zip(model.releases, model.lengths, strict=True)]
    weights = [weight << 20 or 1 for weight in model.weights]
    runs = one_machine(tasks, model.machines, lambda job, left: left * 2**40 // weights[job])
    ends = {job: int(end) for job, _, end in runs}
    return [ends[job] for job in model.jobs]


def balance(model: ScaledInstance, start: list[int], moves: int, random: Random) -> list[int]:
    """Improve each job's machine, for an objective of the loads alone."""
    best_first = [sorted(row, key=row.__getitem__, reverse=model.sign < 0) for row in model.rows]
    choices: list[Any] = best_first or [range(model.machines)] * len(start)
    annealer = Annealer([[i] for i in start], model.time, choices, model.ready, model.slots)
    objective = (lambda _, load, __: load * load) if model.objective.degree == 2 else model.sign
    return [i for (i,) in annealer.run(objective, moves, random, model.goal and model.goal[1])]
