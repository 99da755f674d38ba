"""An instance in whole numbers, on which the exact searches and the heuristics both work."""

import math
from collections.abc import Iterable, Sequence
from operator import mul
from typing import TypeAlias

from schedverify.core.schedule import Piece, Schedule
from schedverify.exact.numbers import Number, common_denominator, scaled, unscaled, whole
from schedverify.problems.three_field.instance import ThreeField

Step: TypeAlias = tuple[int, int]  # A machine, and the time there.
# How far a schedule is from feasible, then its cost. Less is better in both.
Score: TypeAlias = tuple[Number, Number]


class ScaledInstance:
    """Times are multiplied by `scale`. A cost is multiplied by `unit`, and negated if maximised.

    A job that leaves its last machine at t costs `weights[job] * of_job(t, dues[job])`, and must
    leave by `limits[job]` if it has a deadline. Its work is in `routes` for a shop, in `rows` for
    unrelated or barred machines, and otherwise in `sizes`, to be multiplied by a machine's
    `slowness`. `goal` is the score of `bound`, which no schedule beats.
    """

    def __init__(self, instance: ThreeField, bound: Number | None = None) -> None:
        notation, objective = instance.notation, instance.notation.objective
        self.instance, self.notation, self.objective = instance, notation, objective
        self.jobs, self.machines, self.has = instance.jobs, instance.machines, notation.constraints
        times = [p for row in instance.p for p in row] if notation.has_rows else instance.p
        dates = instance.releases + instance.tails + instance.dues + instance.deadlines
        grid = common_denominator(filter(None, (*times, *dates, *instance.ready)))
        slowest = math.lcm(*[speed.numerator for speed in instance.speeds])
        self.slowness = [slowest // s.numerator * s.denominator for s in instance.speeds]
        self.scale = scale = grid * slowest
        self.releases, self.ready = scaled(instance.releases, scale), scaled(instance.ready, scale)
        tails = scaled(instance.tails, scale)
        self.dues = [d - q for d, q in zip(scaled(instance.dates, scale), tails, strict=True)]
        self.limits = {
            job: int(deadline * scale) - tails[job]
            for job, deadline in enumerate(instance.deadlines)
            if deadline is not None
        }
        self.routes: list[list[Step]] = []
        self.rows: list[dict[int, int]] = []
        self.sizes: list[int] = []
        if notation.is_shop:
            self.routes = [[(i, int(p * scale)) for i, p in ops] for ops in instance.operations]
            self.lengths = [sum([time for _, time in route]) for route in self.routes]
        elif notation.has_rows:
            self.rows = [
                {i: int(p * grid) * self.slowness[i] for i, p in enumerate(row) if p is not None}
                for row in instance.p
            ]
            self.lengths = [min(row.values()) for row in self.rows]
        else:
            self.sizes, fastest = scaled(instance.p, grid), min(self.slowness)
            self.lengths = [size * fastest for size in self.sizes]
        self.operations = sum(map(len, self.routes)) if self.routes else instance.tasks
        self.slots = instance.slots or instance.tasks
        self.weights, weight_scale = whole(instance.weights)
        self.sign = -1 if objective.maximise else 1
        self.unit = self.sign * weight_scale * scale**objective.degree
        self.goal: Score | None = None if bound is None else (0, bound * self.unit)

    @property
    def horizon(self) -> int:
        """A time by which every job has ended, unless all machines idle for no reason."""
        return int(self.instance.horizon * self.scale)

    def time(self, job: int, machine: int) -> int | None:
        """Return a job's time on a machine, outside the shops; None if it is barred."""
        if self.rows:
            return self.rows[job].get(machine)
        return self.sizes[job] * self.slowness[machine]

    def choices(self, job: int) -> list[Step]:
        """Return each machine that can run a job, with its time there."""
        if self.rows:
            return list(self.rows[job].items())
        size = self.sizes[job]
        return [(machine, size * slowness) for machine, slowness in enumerate(self.slowness)]

    def is_settled(self, score: Score) -> bool:
        """Whether nothing better is left to find."""
        return self.goal is not None and score <= self.goal

    def score(self, leaves: Sequence[Number], loads: Sequence[Number]) -> Score:
        """Return the total overrun of the deadlines, and the cost."""
        objective = self.objective
        overrun = sum([leaves[job] - by for job, by in self.limits.items() if leaves[job] > by])
        if objective.of_loads:
            return overrun, self.sign * objective.of_loads(loads)
        costs = map(objective.of_job, leaves, self.dues)
        return overrun, sum(map(mul, self.weights, costs)) if objective.is_sum else max(costs)

    def schedule(self, runs: Iterable[tuple[int, Number, Number, int | None]]) -> Schedule:
        """Return each (job, start, end, machine) as a piece, in the instance's own unit of time."""
        scale = self.scale
        pieces = [Piece(j, unscaled(a, scale), unscaled(b, scale), i) for j, a, b, i in runs]
        return Schedule(tuple(pieces))
