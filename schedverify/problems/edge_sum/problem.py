"""The declaration of the edge sum, with the families that searches range over."""

from functools import partial
from random import Random

from schedverify.core.family import Family
from schedverify.core.layout import Field, Row, Sketch
from schedverify.core.problem import Fields, Problem
from schedverify.core.schedule import Schedule
from schedverify.exact.numbers import Number
from schedverify.problems.edge_sum import optimum
from schedverify.problems.edge_sum.instance import EdgeSum
from schedverify.problems.shared.graphs.families import GraphEnumeration, GraphLayout, Pairs
from schedverify.problems.shared.graphs.optimum import find_schedule, search_edge_orders
from schedverify.problems.shared.graphs.schedules import EdgeSchedules


class _Edges(GraphLayout):
    def fields(self) -> tuple[list[Field], list[Field]]:
        return self.end_fields, []

    def build(self, sketch: Sketch) -> EdgeSum:
        labels, pairs, _ = self.graph(sketch)
        return EdgeSum(tuple(range(len(labels))), pairs, (1,) * len(pairs))


class _Graphs(GraphEnumeration):
    task_fields = ("edges", "weights")

    def build(self, weights: Row, pairs: Pairs, lengths: Row, releases: Row) -> EdgeSum:
        return EdgeSum(tuple(range(len(weights))), pairs, (1,) * len(pairs))


_family = partial(
    Family, enumeration=_Graphs, has_machines=False, has_numbers=False, tasks_are="edges"
)

FAMILIES = (
    _family(
        "bipartite",
        "simple bipartite graphs, every weight 1",
        _Edges,
        contains=lambda g: g.is_simple and set(g.weights) <= {1} and g.sides is not None,
    ),
    _family(
        "general",
        "simple graphs, every weight 1",
        _Edges,
        contains=lambda g: g.is_simple and set(g.weights) <= {1},
    ),
)


def _cost(instance: EdgeSum, schedule: Schedule) -> Number:
    return sum(instance.weights[piece.task] * piece.end for piece in schedule.pieces)


def _improve(instance: EdgeSum, given: Schedule | None, steps: int, rng: Random) -> Schedule:
    crowd = [sum(len(instance.incident[end]) for end in ends) for ends in instance.edges]
    order = sorted(range(instance.tasks), key=lambda edge: (-instance.weights[edge], crowd[edge]))
    return search_edge_orders(instance, [order], lambda ends: ends, [], given, steps, rng)


PROBLEM = Problem(
    EdgeSum.problem,
    objective="the weighted sum of the completion times of unit edges",
    read=EdgeSum.from_json,
    fields=Fields("edges", ("weight",), ("graph",)),
    solution=EdgeSchedules(),
    cost=_cost,
    families=FAMILIES,
    optimum=optimum.solve,
    encoding=partial(find_schedule, by_vertex=False),
    improve=_improve,
)
