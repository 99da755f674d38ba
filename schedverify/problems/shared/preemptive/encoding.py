"""Both preemptive problems for Z3: the jobs' ends, the work that must fit, and their cost."""

import math
from itertools import permutations

from schedverify.core.optimum import Ceiling
from schedverify.core.schedule import Piece, Schedule
from schedverify.exact.numbers import Number, divide, scaled
from schedverify.problems.concurrent_shop.instance import ConcurrentShop
from schedverify.problems.precedence.instance import Precedence
from schedverify.problems.precedence.optimum import meet_deadlines
from schedverify.problems.shared.preemptive.jobs import Preemptive
from schedverify.problems.shared.preemptive.steps import WholeDag
from schedverify.solvers.formula import Formula, Term, call, negation, total

_MAX_SLOTS = 120
_MAX_MEAN_SLOTS = 3
_FIRST_CHORDS = 24


def shop_schedule(instance: ConcurrentShop, ceiling: Ceiling) -> Schedule | None:
    """Earliest deadline first succeeds where no window from a release to an end is overfull."""
    grid = instance.time_scale
    releases = scaled(instance.releases, grid)
    formula = Formula()
    ends = [formula.variable("Real") for _ in instance.jobs]
    before = formula.order([instance.jobs], ends, ends)
    for machine in range(instance.machines):
        times = scaled([row[machine] for row in instance.times], grid)
        _fit_windows(formula, ends, before, releases, times, 1)
    slots = _solve_within(formula, instance, ends, ceiling)
    if slots is None:
        return None
    return instance.by_priority(sorted(instance.jobs, key=slots.__getitem__))


def precedence_schedule(instance: Precedence, ceiling: Ceiling) -> Schedule | None:
    """Encode short jobs slot by slot, and others by their events."""
    dag = WholeDag(instance)
    is_short = sum(dag.times) <= _MAX_MEAN_SLOTS * instance.tasks and dag.horizon <= _MAX_SLOTS
    return (by_slots if is_short else by_events)(instance, ceiling)


def by_events(instance: Precedence, ceiling: Ceiling) -> Schedule | None:
    """Choose whole ends, and how much of each job is done by each release and each end.

    With the ends fixed this is a flow problem, so if real amounts exist, whole ones do. Only the
    layout of a schedule that Z3 has found is shared with the search, and that schedule is checked.
    """
    grid = instance.time_scale
    releases, times = scaled(instance.releases, grid), scaled(instance.times, grid)
    formula = Formula()
    ends = [formula.variable("Int") for _ in instance.jobs]
    before = formula.order([instance.jobs], ends, ends)
    _fit_windows(formula, ends, before, releases, times, instance.machines)
    for job, end in enumerate(ends):
        formula.require(">=", end, releases[job] + times[job])
        for earlier in instance.after[job]:
            formula.require(">=", end, call("+", ends[earlier], times[job]))
            formula.clause(before[earlier, job])
    moments: list[Term] = [*ends, *sorted(set(releases))]
    done = [[formula.variable("Real") for _ in times] for _ in moments]
    for job, time in enumerate(times):
        formula.require("=", done[job][job], time)
        for moment in (moments.index(releases[job]), *instance.after[job]):
            formula.require("=", done[moment][job], 0)
        for amounts in done:
            formula.require("<=", 0, amounts[job], time)
    for a, b in permutations(range(len(moments)), 2):
        span = call("-", moments[b], moments[a])
        work = [call("-", late, early) for early, late in zip(done[a], done[b], strict=True)]
        fits = [call("<=", 0, amount, span) for amount in work]
        fits.append(call("<=", call("+", *work), call("*", instance.machines, span)))
        if (a, b) in before:
            earlier_moment = before[a, b]
        else:
            earlier_moment = call("<=" if a < b else "<", moments[a], moments[b])
        formula.require("=>", earlier_moment, call("and", *fits))
    slots = _solve_within(formula, instance, ends, ceiling)
    return None if slots is None else meet_deadlines(instance, slots)


def by_slots(instance: Precedence, ceiling: Ceiling) -> Schedule | None:
    """Precedence with short jobs: a Boolean for each job and each slot.

    `ended[job][slot]` says that the job has ended by the start of the slot.
    """
    dag, grid, scale = WholeDag(instance), instance.time_scale, instance.cost_scale
    horizon = dag.horizon
    formula = Formula()
    runs = [[formula.variable("Bool") for _ in range(horizon)] for _ in instance.jobs]
    ended = [[formula.variable("Bool") for _ in range(horizon + 1)] for _ in instance.jobs]
    allowance = ceiling.scaled(scale)
    charges = []
    for job, (time, release) in enumerate(zip(dag.times, dag.releases, strict=True)):
        formula.at_most([(1, on) for on in runs[job]], time)
        formula.at_most([(1, negation(on)) for on in runs[job]], horizon - time)
        formula.clause(ended[job][horizon])
        costs = [int(dag.cost(job, t) * scale) for t in range(horizon + 1)]
        allowance -= costs[release + time]
        for slot, (on, over) in enumerate(zip(runs[job], ended[job], strict=False)):
            formula.clause(negation(over), ended[job][slot + 1])
            formula.clause(negation(over), negation(on))
            if slot < release:
                formula.clause(negation(on))
            if slot < release + time:
                formula.clause(negation(over))
            else:
                charges.append((costs[slot + 1] - costs[slot], negation(over)))
                for other in instance.after[job]:
                    formula.clause(negation(over), ended[other][slot - time])
            for other in instance.after[job]:
                formula.clause(negation(on), ended[other][slot])
    for slot in range(horizon):
        formula.at_most([(1, row[slot]) for row in runs], instance.machines)
        # Redundant: the jobs that have ended fit into the slots so far.
        done = [(time, row[slot]) for time, row in zip(dag.times, ended, strict=True)]
        formula.at_most(done, instance.machines * slot)
    formula.at_most(charges, allowance)
    if not formula.solve():
        return None
    pieces = []
    for slot in range(horizon):
        running = [job for job in instance.jobs if formula.holds(runs[job][slot])]
        start, end = divide(slot, grid), divide(slot + 1, grid)
        pieces += [Piece(job, start, end, machine) for machine, job in enumerate(running)]
    return Schedule(tuple(pieces))


def _fit_windows(
    formula: Formula,
    ends: list[str],
    before: dict[tuple[int, int], str],
    releases: list[int],
    times: list[int],
    machines: int,
) -> None:
    """The work between a release and an end must fit on the machines."""
    for job, end in enumerate(ends):
        for opening in set(releases):
            inside = [k for k, release in enumerate(releases) if release >= opening and k != job]
            own = times[job] if releases[job] >= opening else 0
            work = [(times[k], formula.indicator(before[k, job])) for k in inside]
            fits = call(">=", call("*", machines, end), total(work, machines * opening + own))
            if releases[job] >= opening:
                formula.clause(fits)
            else:
                formula.require("=>", call("or", *(before[k, job] for k in inside)), fits)


def _solve_within(
    formula: Formula, instance: Preemptive, ends: list[str], ceiling: Ceiling
) -> list[int] | None:
    """Return ends, in slots and rounded down, that satisfy the formula and meet the ceiling.

    Every cost but `steps` is convex, so the chord between two neighbouring slots lies under it
    at every slot. Chords are added until the model's true cost is low enough.
    """
    grid = instance.time_scale
    scale = instance.cost_scale
    allowance = ceiling.scaled(scale)
    paid = [formula.variable("Real") for _ in ends]

    def cost(job: int, slot: int) -> Number:
        return instance.delay_cost(job, divide(slot, grid)) * scale

    def add_chord(job: int, slot: int) -> None:
        slope = cost(job, slot + 1) - cost(job, slot)
        formula.require(
            ">=", paid[job], total([(slope, ends[job])], cost(job, slot) - slope * slot)
        )

    for job, delay in enumerate(instance.costs):
        release = int(instance.releases[job] * grid)
        formula.require(">=", paid[job], cost(job, release))
        if delay.kind == "steps":
            for slot in {math.floor(time * grid) for time, _ in delay.points}:
                charged = call(">=", paid[job], cost(job, slot + 1))
                formula.require("or", call("<=", ends[job], slot), charged)
        elif delay.kind == "tardiness":
            add_chord(job, math.floor(delay.due * grid))
            add_chord(job, math.floor(delay.due * grid) + 1)
        elif delay.kind == "completion" or delay.power == 1:
            add_chord(job, release)
        else:
            span = int((max(instance.releases) + instance.busy_time()) * grid) - release
            for slot in {release + span * k // _FIRST_CHORDS for k in range(_FIRST_CHORDS)}:
                add_chord(job, slot)
    formula.require("<=", call("+", 0, *paid), allowance)
    while formula.solve():
        slots = [math.floor(formula.value(end)) for end in ends]
        if sum(map(cost, instance.jobs, slots)) <= allowance:
            return slots
        for job, delay in enumerate(instance.costs):
            if delay.kind == "flow" and delay.power > 1:
                add_chord(job, slots[job] - 1)
                add_chord(job, slots[job])
    return None
