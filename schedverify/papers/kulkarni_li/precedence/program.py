"""The time-indexed program of section 3.1, and its half-points.

The variables are running totals: the share of each job that is done by the end of each slot.
A job runs evenly through a slot and uses none that starts before its release, so a solution on
any axis is also a solution of the program with one slot a step.

The paper's program, (14) to (19), orders a completion time along each arc, and adds to the
objective a second lower bound on the cost. We read these as a job's mean time in the solution, and
its cost if it never waits. Ours has neither, and orders the shares that are done by each slot.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction
from operator import add
from typing import NamedTuple

from schedverify import InputError, LimitError, LinearProgram
from schedverify.core.validation import Document
from schedverify.exact.numbers import Number, divide, to_json
from schedverify.problems.shared.preemptive.steps import WholeDag

# A program's size is its shares of a job, plus its rows for an arc, over all slots.
USUAL_SIZE = 40_000
MAX_SIZE = 150_000
MAX_JOBS = 10_000
_RANGE = 10**5  # of the slots' lengths: beyond it, floats propose poor bases
_GROWTHS = tuple(Fraction(1, 64) * step * 2**power for power in range(8) for step in (2, 3))
SECONDS = 900
_LARGEST_COST = 2**30
_COST_RANGE = 2**40  # on a compressed axis, finer differences in cost are rounded up
_HOPELESS = 2**8


class Axis(NamedTuple):
    """Slot s > 0 is (ends[s - 1], ends[s]]. With `growth` 0, no slot in use is longer than a step.

    Otherwise a slot is about `growth` times as long as the time since the first release.
    """

    ends: list[int]
    growth: Number


def choose_axis(dag: WholeDag, growth: Number | None) -> Axis:
    """Return the axis of this growth, or else the finest on which the program is of usual size."""
    if dag.instance.tasks > MAX_JOBS:
        raise LimitError(
            f"the time-indexed program takes at most {MAX_JOBS:,} jobs, and this instance has "
            f"{dag.instance.tasks:,}; check a schedule of your own with --schedule"
        )
    if growth is not None:
        axis = _axis(dag, growth, MAX_SIZE)
        if axis is None:
            raise InputError(
                f"with growth={growth}, a horizon of {dag.horizon:,} steps takes the program past "
                f"its limit of {MAX_SIZE:,} shares and rows; raise growth, or leave it out"
            )
        return axis
    for candidate in (0, *_GROWTHS):
        if axis := _axis(dag, candidate, USUAL_SIZE if candidate < 1 else MAX_SIZE):
            return axis
    raise LimitError(
        f"{dag.instance.tasks:,} jobs and {len(dag.arcs):,} arcs take the time-indexed program "
        f"past its limit of {MAX_SIZE:,} shares and rows, even on the coarsest axis; "
        "check a schedule of your own with --schedule"
    )


def _axis(dag: WholeDag, growth: Number, limit: int) -> Axis | None:
    origin = min(dag.releases, default=0)
    before = [0] if origin else []
    starts = [*dag.releases, *(dag.releases[later] for _, later in dag.arcs)]
    if not growth:
        if sum(dag.horizon - start for start in starts) > limit:
            return None
        return Axis([*before, *range(origin, dag.horizon + 1)], 0)
    first_ends = (r + p - origin for r, p in zip(dag.releases, dag.times, strict=True) if p)
    soonest = max(min(first_ends, default=0), (dag.horizon - origin) // _RANGE)
    shortest = max(math.floor(growth * soonest), 1)
    ends = [origin]
    # Lengths never fall, so any schedule fits if each slot's work is put off to the next slot.
    while len(ends) < 2 or ends[-2] < dag.horizon:
        ends.append(ends[-1] + max(shortest, math.floor(growth * (ends[-1] - origin))))
        if len(ends) > limit:
            return None
    # With a cut at every release, nothing need be put off.
    for cuts in (sorted({*ends[:-1], *dag.releases}), ends):
        if sum(len(cuts) - bisect_left(cuts, start) for start in starts) <= limit:
            return Axis(before + cuts, growth)
    return None


@dataclass(frozen=True)
class FractionalSchedule:
    """`done[j]` maps a slot to the share of j done by its end. It starts at j's release.

    No job uses a slot that costs more than a positive `ceiling`. The paper's program is the one
    `by_means`, and only it has a `second_term`.
    """

    axis: Axis
    done: list[dict[int, Number]]
    job_costs: list[Number]
    witness: Document
    ceiling: Number
    by_means: bool
    second_term: Number

    @property
    def is_relaxation(self) -> bool:
        """Whether the value is known to be at most the optimum."""
        return not (self.axis.growth or self.by_means)

    @property
    def value(self) -> Number:
        """The program's optimum. Work is charged as if the job ended with the work's slot."""
        return sum(self.job_costs) + self.second_term

    def half_point(self, job: int) -> int:
        """Return the first step by which half of the job is done."""
        done, ends = self.done[job], self.axis.ends
        slot = next(slot for slot, share in done.items() if 2 * share >= 1)
        if slot - 1 not in done:
            return ends[slot]
        part = (Fraction(1, 2) - done[slot - 1]) / (done[slot] - done[slot - 1])
        return ends[slot - 1] + math.ceil(part * (ends[slot] - ends[slot - 1]))


def solve_program(dag: WholeDag, axis: Axis, by_means: bool = False) -> FractionalSchedule:
    """Return an exact optimum, with its duals as a witness."""
    ends, last = axis.ends, len(axis.ends) - 1
    slots = [range(bisect_left(ends, release), last + 1) for release in dag.releases]
    costs = [{s: dag.cost(job, ends[s]) for s in own} for job, own in enumerate(slots)]
    if ceiling := _HOPELESS * _list_schedule_cost(dag, ends):
        # Steep costs would swamp the others in floats, so a job ends before it is that dear.
        costs = [{s: c for s, c in cost.items() if c <= ceiling} for cost in costs]
    dearest = max((cost[max(cost)] for cost in costs), default=0)
    grain = dearest // _COST_RANGE
    if axis.growth and any(0 < c < grain for cost in costs for c in cost.values()):
        costs = [{s: -(-c // grain) * grain for s, c in cost.items()} for cost in costs]
    unit = max(divide(dearest, _LARGEST_COST), min(dearest, 1)) or 1
    lp = LinearProgram(SECONDS)
    done: list[dict[int, int]] = []
    loads: list[dict[int, Number]] = [{} for _ in ends]
    for time, own, cost in zip(dag.times, slots, costs, strict=True):
        shares: dict[int, int] = {}
        for s in own:
            saving = divide(cost[s] - cost[s + 1], unit) if s + 1 in cost else 0
            least, most = int(s + 1 not in cost), 0 if time and s == own[0] else 1
            shares[s] = lp.add_variable(saving, least, most)
            if s > own[0]:
                length = ends[s] - ends[s - 1]
                rate = Fraction(length, time) if length < time else None
                lp.add_row({shares[s]: 1, shares[s - 1]: -1}, 0, rate)
                if time:
                    loads[s][shares[s]] = divide(time, length)
                    loads[s][shares[s - 1]] = -loads[s][shares[s]]
        done.append(shares)
    machines = dag.instance.machines
    load_rows = {s: lp.add_row(load, upper=machines) for s, load in enumerate(loads) if load}
    order_rows = {
        (j, k, s): lp.add_row({done[j][s]: 1, done[k][s]: -1}, lower=0)
        for j, k in (() if by_means else dag.arcs)
        for s in slots[k][:-1]
    }
    for j, k in dag.arcs if by_means else ():
        # A mean time is the last end, less each slot's length times the share done before it.
        earlier = {done[j][s]: ends[s + 1] - ends[s] for s in slots[j][:-1]}
        lp.add_row(earlier | {done[k][s]: ends[s] - ends[s + 1] for s in slots[k][:-1]}, lower=0)
    best = lp.optimum()
    values, duals = best.values, best.duals
    witness = {
        "kind": "time-slots",
        "ends": ends,
        "loads": [
            [s, to_json(divide(-duals[row] * unit, ends[s] - ends[s - 1]))]
            for s, row in load_rows.items()
            if duals[row]
        ],
        "orders": [
            [*key, to_json(duals[row] * unit)] for key, row in order_rows.items() if duals[row]
        ],
    }
    solution = [{s: values[variable] for s, variable in shares.items()} for shares in done]
    job_costs = [
        sum(price * (own[s] - own.get(s - 1, 0)) for s, price in cost.items() if own[s])
        for cost, own in zip(costs, solution, strict=True)
    ]
    assert sum(job_costs) <= ceiling, "a barred slot might belong to a cheaper solution"
    unhindered = map(dag.cost, dag.instance.jobs, map(add, dag.releases, dag.times))
    second_term = sum(unhindered) if by_means else 0
    return FractionalSchedule(axis, solution, job_costs, witness, ceiling, by_means, second_term)


def _list_schedule_cost(dag: WholeDag, ends: list[int]) -> Number:
    """Return what one solution of the program costs at most: a list schedule, put off a slot."""
    whole = dag.in_ticks(1)
    order = sorted(whole.jobs, key=lambda job: dag.releases[job] + dag.times[job])
    slots = (bisect_left(ends, end) + 1 for end in whole.completion_times(whole.by_priority(order)))
    return sum(dag.cost(job, ends[min(slot, len(ends) - 1)]) for job, slot in enumerate(slots))
