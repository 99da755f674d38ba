"""The declaration of jobs with predecessors, and the family that searches range over."""

import math
from collections.abc import Iterator
from itertools import product
from random import Random

from schedverify.core.family import Enumeration, Family, up_to_isomorphism
from schedverify.core.instance import Instance
from schedverify.core.layout import FLAG, Field, Layout, Sketch
from schedverify.core.problem import DELAY_COSTS, Fields, Problem
from schedverify.core.schedule import Schedule
from schedverify.exact.numbers import Number
from schedverify.problems.precedence import optimum
from schedverify.problems.precedence.instance import Precedence, PrecedenceSchedules
from schedverify.problems.shared import enumerations
from schedverify.problems.shared.preemptive.bounds import OF_PRECEDENCE, smith_rates
from schedverify.problems.shared.preemptive.delay_costs import (
    DelayCost,
    delay_cost_of,
    flow_times_in_words,
    release_and_cost,
    releases_of,
)
from schedverify.problems.shared.preemptive.encoding import precedence_schedule
from schedverify.problems.shared.preemptive.optimum import first_orders
from schedverify.problems.shared.priorities import best_order
from schedverify.problems.three_field.layout import predecessors

_MAX_RANKS = 64


class _General(Layout):
    """A job follows those of lower rank that it flags, so a row can be dropped or moved."""

    def fields(self) -> tuple[list[Field], list[Field]]:
        ranks = min(self.space.tasks, _MAX_RANKS)
        order = [Field("rank", 0, ranks - 1)] + [FLAG] * (ranks - 1)
        return [*release_and_cost(self), self.time, *order], []

    def build(self, sketch: Sketch) -> Precedence:
        rows = sketch.rows
        after = predecessors([row[7:] for row in rows])
        sizes, releases = tuple(row[6] for row in rows), tuple(row[0] for row in rows)
        costs = tuple(delay_cost_of(*row[1:6]) for row in rows)
        return Precedence(self.space.machines, sizes, releases, costs, after)


class _PartialOrders(Enumeration):
    task_fields = ("times", "releases", "costs", "after")

    def coverage(self) -> str:
        space = self.space
        return up_to_isomorphism(space, space.size_in_words(), flow_times_in_words(space, 1))

    def instances(self) -> Iterator[Instance]:
        space = self.space
        numbers = range(1, space.max_time + 1)
        for count in range(1, space.tasks + 1):
            for shape in enumerations.partial_orders(count):
                symmetries = enumerations.automorphisms(shape)
                after = tuple(tuple(u for u, v in shape.pairs if v == job) for job in range(count))
                for labels in product(*[numbers, releases_of(space), numbers] * count):
                    jobs = [labels[3 * job : 3 * job + 3] for job in range(count)]
                    if all(jobs <= [jobs[job] for job in symmetry] for symmetry in symmetries):
                        costs = tuple(DelayCost("flow", weight) for weight in labels[2::3])
                        yield Precedence(space.machines, labels[::3], labels[1::3], costs, after)


_SUMMARY = "any times, releases, delay costs and precedence constraints"

FAMILIES = (Family("general", _SUMMARY, _General, _PartialOrders),)


def _improve(instance: Precedence, given: Schedule | None, steps: int, rng: Random) -> Schedule:
    orders = first_orders(instance, instance.times, given)
    rates = smith_rates(instance)[0]
    orders.append(sorted(instance.jobs, key=lambda job: -rates.get(job, math.inf)))
    orders += [_with_inherited_priority(instance, order) for order in orders]

    def cost_of(order: list[int]) -> Number:
        return instance.total_delay_cost(instance.by_priority(order))

    operations = 2 * (instance.tasks + sum(map(len, instance.after)))
    return instance.by_priority(best_order(orders, cost_of, operations, steps, rng))


def _with_inherited_priority(instance: Precedence, order: list[int]) -> list[int]:
    """Make each job as urgent as the most urgent job that waits for it."""
    rank = {job: place for place, job in enumerate(order)}
    for job in reversed(instance.topological_order):
        rank[job] = min([rank[job], *(rank[later] for later in instance.successors[job])])
    return sorted(order, key=rank.__getitem__)


PROBLEM = Problem(
    Precedence.problem,
    objective="the sum of delay costs under precedence constraints, with preemption",
    read=Precedence.from_json,
    fields=Fields("one", ("machines", *DELAY_COSTS, "after"), ("tasks",), preemptive=True),
    solution=PrecedenceSchedules(),
    cost=Precedence.total_delay_cost,
    families=FAMILIES,
    bounds=OF_PRECEDENCE,
    optimum=optimum.solve,
    encoding=precedence_schedule,
    improve=_improve,
)
