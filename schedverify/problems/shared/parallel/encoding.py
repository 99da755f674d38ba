"""`makespan` and `weighted-completion` for Z3: a Boolean for each job and machine."""

from collections.abc import Hashable, Sequence
from itertools import combinations

from schedverify.core.optimum import Ceiling
from schedverify.core.schedule import Schedule
from schedverify.exact.numbers import common_denominator
from schedverify.problems.makespan.instance import Makespan
from schedverify.problems.shared.parallel.machines import ParallelMachines
from schedverify.problems.shared.parallel.schedules import from_assignment
from schedverify.problems.weighted_completion.instance import WeightedCompletion
from schedverify.solvers.formula import Formula, call, negation, neighbouring_twins


def within_makespan(instance: Makespan, ceiling: Ceiling) -> Schedule | None:
    """Bound each machine's load."""
    capacity = ceiling.scaled(instance.time_scale)
    times, formula = instance.whole_times, Formula()
    runs = _assign(formula, instance, instance.times)
    spare = instance.machines * capacity
    wasted = []
    for row, on, copies in zip(times, runs, instance.copies, strict=True):
        fastest = sorted(row.values())[:copies]
        spare -= sum(fastest)
        wasted += [(max(time - fastest[-1], 0), on[machine]) for machine, time in row.items()]
    # Redundant: time lost to slow machines, or to idleness, comes out of the spare capacity.
    formula.at_most(wasted, spare)
    for machine in range(instance.machines):
        load = [(times[job][machine], on[machine]) for job, on in enumerate(runs) if machine in on]
        formula.at_most(load, capacity)
        offered = sum(time for time, _ in load)
        formula.at_most([(time, negation(on)) for time, on in load], offered - capacity + spare)
    return _assigned_schedule(formula, instance, runs)


def within_weighted_sum(instance: WeightedCompletion, ceiling: Ceiling) -> Schedule | None:
    """Each job pays for its own time, and of two on one machine, one waits for the other."""
    scale = common_denominator(weight for row in instance.weights for weight in row)
    weights = [[int(weight * scale) for weight in row] for row in instance.weights]
    times, formula = instance.whole_times, Formula()
    rows = [
        tuple(zip(*pair, strict=True))
        for pair in zip(instance.times, instance.weights, strict=True)
    ]
    runs = _assign(formula, instance, rows)
    allowance = ceiling.scaled(scale * instance.time_scale)
    charges = []
    for job, row in enumerate(times):
        own = {machine: time * weights[job][machine] for machine, time in row.items()}
        least = min(own.values())
        allowance -= least
        charges += [(cost - least, runs[job][machine]) for machine, cost in own.items()]
    for j, k in combinations(instance.jobs, 2):
        met: dict[int, str] = {}
        for i in times[j].keys() & times[k].keys():
            wait = min(times[j][i] * weights[k][i], times[k][i] * weights[j][i])
            if wait not in met:
                met[wait] = formula.variable("Bool")
            formula.clause(negation(runs[j][i]), negation(runs[k][i]), met[wait])
        charges += met.items()
    formula.at_most(charges, allowance)
    return _assigned_schedule(formula, instance, runs)


def _assign(
    formula: Formula, instance: ParallelMachines, rows: Sequence[Sequence[Hashable]]
) -> list[dict[int, str]]:
    """Give each job its copies. `rows[job][machine]` is all that tells jobs and machines apart.

    Sorting the rows of equal jobs and the columns of equal machines, both in falling
    lexicographic order, always ends with both sorted (Flener et al., "Breaking row and column
    symmetries in matrix models"), so both orders may be required.
    """
    runs = [{machine: formula.variable("Bool") for machine in row} for row in instance.allowed]
    for on, copies in zip(runs, instance.copies, strict=True):
        formula.at_most([(1, literal) for literal in on.values()], copies)
        formula.at_most([(1, negation(literal)) for literal in on.values()], len(on) - copies)
    for j, k in neighbouring_twins(zip(rows, instance.copies, strict=True)):
        _not_below(formula, list(runs[j].values()), list(runs[k].values()))
    longest_first = sorted(instance.jobs, key=lambda job: -min(instance.allowed[job].values()))
    for a, b in neighbouring_twins(zip(*rows, strict=True)):
        able = [runs[job] for job in longest_first if a in runs[job]]
        _not_below(formula, [on[a] for on in able], [on[b] for on in able])
    return runs


def _not_below(formula: Formula, first: list[str], second: list[str]) -> None:
    """Require that `first` is lexicographically at least `second`."""
    tied = "true"
    for a, b in zip(first, second, strict=True):
        formula.clause(negation(tied), a, negation(b))
        still = formula.variable("Bool")
        formula.require("=", still, call("and", tied, call("or", negation(a), b)))
        tied = still


def _assigned_schedule(
    formula: Formula, instance: ParallelMachines, runs: list[dict[int, str]]
) -> Schedule | None:
    """Solve the formula, and return the schedule of its assignment."""
    if not formula.solve():
        return None
    return from_assignment(instance, [[i for i in on if formula.holds(on[i])] for on in runs])
