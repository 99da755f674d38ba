"""The declaration of data migration, with the families that searches range over."""

from functools import partial

from schedverify.core.family import Family
from schedverify.core.layout import Extent, Field, Row, Sketch
from schedverify.core.problem import Fields, Problem
from schedverify.core.schedule import Schedule
from schedverify.exact.numbers import Number
from schedverify.problems.migration import optimum
from schedverify.problems.migration.instance import Migration, vertex_completion_times
from schedverify.problems.shared.graphs.families import GraphEnumeration, GraphLayout, Pairs
from schedverify.problems.shared.graphs.optimum import find_schedule
from schedverify.problems.shared.graphs.schedules import EdgeSchedules


class _Edges(GraphLayout):
    """A row has an edge's ends, then its length and its release if the family has them."""

    def fields(self) -> tuple[list[Field], list[Field]]:
        numbers = {"unit": [], "open-shop": [self.time], "general": [self.time, self.release]}
        self.is_simple = self.space.family != "general"
        return self.end_fields + numbers[self.space.family], [self.weight] * (2 * self.space.tasks)

    def build(self, sketch: Sketch) -> Migration:
        labels, pairs, rows = self.graph(sketch)
        return Migration(
            tuple(range(len(labels))),
            pairs,
            tuple(sketch.shared[label] for label in labels),
            tuple(row[2] if len(row) > 2 else 1 for row in rows),
            tuple(row[3] if len(row) > 3 else 0 for row in rows),
        )


class _Graphs(GraphEnumeration):
    task_fields = ("edges", "lengths", "releases")
    vertex_fields = ("weights",)

    def __init__(self, space: Extent) -> None:
        super().__init__(space)
        top, unit = space.max_time, space.family == "unit"
        self.weights = range(top + 1)
        self.lengths = (1,) if unit else range(1, top + 1)
        lengths = "unit lengths" if unit else f"lengths 1 to {top}"
        self.numbers_in_words = f"{lengths}, vertex weights 0 to {top}"
        if space.releases and space.family == "general":
            self.releases = range(top + 1)
            self.numbers_in_words += f", releases 0 to {top}"

    def build(self, weights: Row, pairs: Pairs, lengths: Row, releases: Row) -> Migration:
        return Migration(tuple(range(len(weights))), pairs, weights, lengths, releases)


_family = partial(Family, enumeration=_Graphs, has_machines=False, tasks_are="edges")

FAMILIES = (
    _family("general", "any multigraph, with lengths, releases and weights", _Edges),
    _family(
        "unit",
        "simple graphs with unit lengths, weights and no releases",
        _Edges,
        contains=lambda g: g.is_simple and set(g.lengths) <= {1} and not any(g.releases),
    ),
    _family(
        "open-shop",
        "simple bipartite graphs with lengths, weights and no releases",
        _Edges,
        contains=lambda g: g.is_simple and g.sides is not None and not any(g.releases),
    ),
)


def _cost(instance: Migration, schedule: Schedule) -> Number:
    ends = vertex_completion_times(instance, schedule)
    return sum(weight * end for weight, end in zip(instance.weights, ends, strict=True))


PROBLEM = Problem(
    Migration.problem,
    objective="the weighted sum of vertex completion times",
    read=Migration.from_json,
    fields=Fields("edges", ("machines", "length", "weight", "release"), ("graph", "O")),
    solution=EdgeSchedules(),
    cost=_cost,
    families=FAMILIES,
    optimum=optimum.solve,
    encoding=partial(find_schedule, by_vertex=True),
    improve=optimum.improve,
)
