"""The declaration of the concurrent open shop, with the family that searches range over."""

from collections.abc import Iterator
from itertools import product
from operator import call
from random import Random

from schedverify.core.family import Family
from schedverify.core.layout import Field, Layout, Sketch
from schedverify.core.problem import DELAY_COSTS, Fields, Problem
from schedverify.core.schedule import Schedule
from schedverify.problems.concurrent_shop import optimum
from schedverify.problems.concurrent_shop.deadlines import ends_in_order
from schedverify.problems.concurrent_shop.instance import ConcurrentShop, ShopSchedules
from schedverify.problems.shared.enumerations import Job, JobEnumeration
from schedverify.problems.shared.preemptive.bounds import OF_SHOPS, order_and_prices
from schedverify.problems.shared.preemptive.delay_costs import (
    DelayCost,
    delay_cost_of,
    flow_times_in_words,
    release_and_cost,
    releases_of,
)
from schedverify.problems.shared.preemptive.encoding import shop_schedule
from schedverify.problems.shared.preemptive.optimum import WholeCosts, first_orders
from schedverify.problems.shared.preemptive.steps import WholeShop
from schedverify.problems.shared.priorities import best_order

# With no more than this, the local search soon does as well as the primal-dual order.
_FEW_JOBS = 15


class _General(Layout):
    has_idle_times = True

    def fields(self) -> tuple[list[Field], list[Field]]:
        times = [Field("time", 0, self.space.max_time, "p")] * self.space.machines
        return release_and_cost(self) + times, []

    def build(self, sketch: Sketch) -> ConcurrentShop:
        rows = sketch.rows
        work = tuple(row[6:] if self.zeros or any(row[6:]) else (1, *row[7:]) for row in rows)
        costs = tuple(delay_cost_of(*row[1:6]) for row in rows)
        return ConcurrentShop(self.space.machines, work, tuple(row[0] for row in rows), costs)


class _Jobs(JobEnumeration):
    task_fields = ("times", "releases", "costs")
    machine_fields = ("times",)

    def numbers_in_words(self) -> str:
        return flow_times_in_words(self.space, 0)

    def jobs(self) -> Iterator[Job]:
        releases = releases_of(self.space)
        return (
            (row, rest) for row in self.rows_with_gaps() for rest in product(releases, self.numbers)
        )

    def build(self, jobs: tuple[Job, ...]) -> ConcurrentShop:
        releases = tuple(rest[0] for _, rest in jobs)
        costs = tuple(DelayCost("flow", rest[1]) for _, rest in jobs)
        return ConcurrentShop(self.space.machines, tuple(row for row, _ in jobs), releases, costs)


FAMILIES = (Family("general", "any times, releases and delay costs", _General, _Jobs),)


def _improve(instance: ConcurrentShop, given: Schedule | None, steps: int, rng: Random) -> Schedule:
    orders = first_orders(instance, [max(row) for row in instance.times], given)
    if instance.tasks > _FEW_JOBS and (order := order_and_prices(instance)[0]):
        orders.append(order)
    shop, costs = WholeShop(instance), WholeCosts(instance, None).costs

    def cost_of(order: list[int]) -> int:
        return sum(map(call, costs, ends_in_order(shop, order)))

    operations = instance.tasks * instance.machines
    return instance.by_priority(best_order(orders, cost_of, operations, steps, rng))


PROBLEM = Problem(
    ConcurrentShop.problem,
    objective="the sum of delay costs in a preemptive concurrent open shop",
    read=ConcurrentShop.from_json,
    fields=Fields("every", ("machines", *DELAY_COSTS), ("concurrent",), preemptive=True),
    solution=ShopSchedules(),
    cost=ConcurrentShop.total_delay_cost,
    families=FAMILIES,
    bounds=OF_SHOPS,
    optimum=optimum.solve,
    encoding=shop_schedule,
    improve=_improve,
)
