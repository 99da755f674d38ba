import random
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import pytest

from schedverify import EdgeSum, InputError, Makespan, Migration, instance_from_json
from schedverify.core.catalogue import PROBLEMS
from schedverify.core.judging import cost, schedule_from_json
from schedverify.exact.numbers import read_number
from tests.oracles import random_instance


def jobs(problem, *entries, machines=2):
    return {"problem": problem, "machines": machines, "jobs": list(entries)}


def edges(*entries, problem="migration", **more):
    return {"problem": problem, "edges": list(entries), **more}


@pytest.mark.parametrize("problem", PROBLEMS)
def test_json_round_trip(problem):
    rng = random.Random(1)
    for _ in range(60):
        document = random_instance(problem, rng).to_json()
        assert instance_from_json(document).to_json() == document


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("7/2", Fraction(7, 2)),
        (Decimal("0.1"), Fraction(1, 10)),
        (0.1, Fraction(1, 10)),
        ("1e3", 1000),
    ],
)
def test_numbers_are_exact(value, expected):
    assert read_number(value, "x") == expected


@pytest.mark.parametrize(
    "value", [True, None, "1/0", "nan", float("inf"), "1e9999", "9" * 2000, []]
)
def test_other_values_are_no_numbers(value):
    with pytest.raises(InputError, match="somewhere"):
        read_number(value, "somewhere")


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ([], "expected an object"),
        ({"problem": "makespn"}, "did you mean 'makespan'"),
        (edges({"ends": ["a", "b"], "lenght": 2}), r"edges\[0\]: unknown key 'lenght'.*'length'"),
        (edges({"ends": ["a", "b"], "length": -1}), r"edges\[0\].length: must not be negative"),
        (edges({"ends": [1, "1"]}), "both ends"),
        (edges({"ends": ["a"]}), "expected 2 entries"),
        (edges({"ends": ["a", "b"], "length": 2}, problem="edge-sum"), "unknown key 'length'"),
        (edges(vertices=[{"id": "a"}, {"id": "a"}]), "two vertices have the id 'a'"),
        (
            jobs("makespan", {"time": 1}, {"time": [1, None], "copies": 2}),
            "job 1: it needs 2 copies",
        ),
        (jobs("makespan", {"id": "x", "time": [1, 2, 3]}), r"job 0 \('x'\).*3 entries for 2"),
        (jobs("makespan", {"id": "x", "time": [None, None]}), r"job 0 \('x'\): it is barred"),
        (jobs("makespan", {"time": 1}, machines=10**12), "limits"),
        (jobs("makespan", {"copies": 1}), "'time' is missing"),
        (jobs("weighted-completion", {"time": 1, "weight": [1, None]}), "no weight on machine 1"),
        (jobs("precedence", {"time": 1, "after": ["z"]}), "unknown predecessor 'z'"),
        (
            jobs(
                "precedence",
                {"id": "a", "time": 1, "after": ["b"]},
                {"id": "b", "time": 1, "after": ["a"]},
            ),
            r"cycle: job 0 \('a'\) before job 1 \('b'\) before job 0",
        ),
        (
            jobs(
                "concurrent-shop",
                {"time": 1, "cost": {"kind": "steps", "points": [[1, 5], [2, 3]]}},
            ),
            "job 0.*non-decreasing",
        ),
        (jobs("concurrent-shop", {"time": 1, "cost": {"kind": "tardiness"}}), "'due' is missing"),
        (jobs("concurrent-shop", {"time": 1, "cost": {"kind": "flow", "due": 1}}), "key 'due'"),
    ],
)
def test_bad_instances_are_named(document, message):
    with pytest.raises(InputError, match=message):
        instance_from_json(document)


def test_constructors_refuse_floats():
    with pytest.raises(InputError, match="int or a Fraction"):
        Makespan(1, ((0.5,),))


def test_networkx_conversion():
    graph = nx.MultiGraph([("a", "b", {"length": 2.5}), ("a", "b", {"release": 3})])
    graph.add_node("c", weight=0)
    instance = Migration.from_networkx(graph)
    assert instance.vertices == ("a", "b", "c")
    assert (instance.weights, instance.releases) == ((1, 1, 0), (0, 3))
    assert instance.lengths == (Fraction(5, 2), 1)
    assert EdgeSum.from_networkx(nx.Graph([(0, 1, {"weight": 4}), (1, 2)])).weights == (4, 1)
    with pytest.raises(InputError, match="length"):
        Migration.from_networkx(nx.Graph([(0, 1, {"weight": 4})]))


@pytest.mark.parametrize(
    ("document", "shorthand", "expected"),
    [
        (edges({"ends": ["a", "b"], "length": 3}, {"ends": ["b", "c"]}), [0, 3], 3 + 4 + 4),
        (edges({"ends": [0, 1], "length": 0, "release": 5}), {"pieces": []}, 10),
        (edges({"ends": [0, 1], "weight": 3}, {"ends": [1, 2]}, problem="edge-sum"), [1, 0], 7),
        (jobs("makespan", {"time": [4, 2], "copies": 2}, {"time": 5}), [[0, 1], 1], 7),
        (jobs("weighted-completion", {"time": 4}, {"time": 3, "weight": 2}), [0, 0], 6 + 7),
        (jobs("weighted-completion", {"time": [2, 3], "weight": "time"}), [1], 9),
        (
            jobs(
                "concurrent-shop",
                {"time": [3, 1]},
                {"time": [1, 0], "release": 1, "cost": {"kind": "flow", "weight": 5, "power": 2}},
                {"time": 0, "release": 9},
            ),
            [1, 0, 2],
            4 + 5 + 9,
        ),
        (
            jobs(
                "precedence",
                {"id": "a", "time": 3, "cost": {"kind": "steps", "points": [[2, 1], [3, 50]]}},
                {"id": "b", "time": 0, "after": ["a"]},
                {"id": "c", "time": 1, "after": ["b"], "cost": {"kind": "tardiness", "due": 3}},
            ),
            [2, 1, 0],
            1 + 3 + 1,
        ),
        (jobs("precedence", {"time": 3}), {"order": [0], "speed": 2}, Fraction(3, 2)),
    ],
)
def test_costs_worked_by_formula(document, shorthand, expected):
    instance = instance_from_json(document)
    assert cost(instance, schedule_from_json(instance, shorthand)) == expected


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        ([0], "expected 2 entries"),
        ([0, 2], "no machine 2"),
        ({"orders": [0, 1]}, "unknown key 'orders'"),
        ({"pieces": [], "assignment": [0, 0]}, "either"),
        ({"pieces": [{"task": 0, "start": 0, "end": 1}]}, "'machine' is missing"),
        ({"assignment": [0, 1], "speed": 0}, "positive"),
    ],
)
def test_bad_schedules_are_named(schedule, message):
    instance = instance_from_json(jobs("makespan", {"time": 1}, {"time": 1}))
    with pytest.raises(InputError, match=message):
        schedule_from_json(instance, schedule)


@pytest.mark.parametrize("kind", [Migration, EdgeSum])
def test_only_a_graph_is_converted(kind):
    with pytest.raises(InputError, match="graph: expected a NetworkX graph, found 3"):
        kind.from_networkx(3)
