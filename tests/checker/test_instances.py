import tracemalloc
from fractions import Fraction

import pytest

from schedverify.checker import InvalidCertificateError
from schedverify.checker.instances import Edge, Graph, read_instance

HALF = Fraction(1, 2)


def shop(problem, *jobs, machines=2):
    return {"problem": problem, "machines": machines, "jobs": list(jobs)}


def graph(problem, vertices=(), **edge):
    return {"problem": problem, "vertices": list(vertices), "edges": [{"ends": [0, 1], **edge}]}


def paying(**cost):
    return shop("precedence", {"time": 1, "release": 2, "cost": cost})


def test_graphs():
    migration = {
        "problem": "migration",
        "vertices": [{"id": 1, "weight": "1/2"}, {"id": "alone"}],
        "edges": [{"ends": ["b", "1"], "length": 3, "release": 2}, {"ends": [1, "c"]}],
    }
    edges = [Edge((2, 0), 3, 2, 1), Edge((0, 3), 1, 0, 1)]
    incident = [[0, 1], [], [0], [1]]
    assert read_instance(migration) == Graph("migration", [HALF, 1, 1, 1], edges, incident)
    edge_sum = {"problem": "edge-sum", "edges": [{"ends": ["a", "b"], "weight": 4}]}
    assert read_instance(edge_sum) == Graph("edge-sum", [1, 1], [Edge((0, 1), 1, 0, 4)], [[0], [0]])


@pytest.mark.parametrize(
    ("problem", "job", "expected"),
    [
        ("makespan", {"time": 3}, {"sizes": {0: 3, 1: 3}, "copies": 1, "release": 0, "after": ()}),
        ("makespan", {"time": [None, "1/2"], "id": "a"}, {"sizes": {1: HALF}}),
        ("makespan", {"time": 3, "copies": "2"}, {"copies": 2}),
        ("weighted-completion", {"time": 3}, {"weight": 1, "weights": None}),
        ("weighted-completion", {"time": [3, 4], "weight": "time"}, {"weights": {0: 3, 1: 4}}),
        ("weighted-completion", {"time": [None, 4], "weight": [None, 2]}, {"weights": {1: 2}}),
        (
            "concurrent-shop",
            {"time": [None, 4], "release": 5},
            {"sizes": {0: 0, 1: 4}, "release": 5},
        ),
        ("concurrent-shop", {"time": None}, {"sizes": {0: 0, 1: 0}}),
        ("concurrent-shop", {"time": 2}, {"sizes": {0: 2, 1: 2}}),
        ("precedence", {"time": 2}, {"sizes": {0: 2, 1: 2}, "jumps": (), "whole_cost": True}),
        ("precedence", {"time": [2, "4/2"]}, {"sizes": {0: 2, 1: 2}}),
    ],
)
def test_jobs(problem, job, expected):
    (read,) = read_instance(shop(problem, job)).jobs
    assert {key: getattr(read, key) for key in expected} == expected


def test_one_time_for_every_machine_is_a_mapping():
    times = read_instance(shop("makespan", {"time": 3})).jobs[0].sizes
    assert (list(times), list(times.values()), len(times)) == ([0, 1], [3, 3], 2)
    assert [times.get(machine) for machine in (-1, 0, 1, 2)] == [None, 3, 3, None]


def test_many_machines_take_little_memory():
    tracemalloc.start()
    try:
        read_instance(shop("makespan", *({"time": t} for t in range(3)), machines=20_000))
        assert tracemalloc.get_traced_memory()[1] < 500_000
    finally:
        tracemalloc.stop()


def test_the_grid_and_the_order():
    jobs = {"time": "1/4", "after": ["b", 2]}, {"id": "b", "time": 1, "after": [2]}
    read = read_instance(shop("precedence", *jobs, {"time": 1, "release": "1/6"}, machines="3"))
    assert (read.machines, read.grid, read.order) == (3, 12, [2, 1, 0])
    assert [job.after for job in read.jobs] == [[1, 2], [2], []]


def test_an_id_outranks_a_position():
    jobs = {"id": 1, "time": 1}, {"time": 1}, {"time": 1, "after": [1]}
    assert read_instance(shop("precedence", *jobs)).jobs[2].after == [0]


def test_precedence_has_no_limit_on_jobs_times_machines():
    assert (
        len(read_instance(shop("precedence", *[{"time": 1}] * 501, machines=100_000)).jobs) == 501
    )


@pytest.mark.parametrize(
    ("cost", "values", "whole"),
    [
        ({}, [1, 2, 3, 5], True),
        ({"kind": "completion", "weight": "1/2"}, [HALF, 1, 3 * HALF, 5 * HALF], False),
        ({"kind": "flow"}, [0, 0, 1, 3], True),
        ({"kind": "flow", "weight": 2, "power": "32"}, [0, 0, 2, 2 * 3**32], True),
        ({"kind": "tardiness", "weight": 2, "due": "5/2"}, [0, 0, 1, 5], False),
        ({"kind": "tardiness", "due": -1}, [2, 3, 4, 6], True),
        (
            {"kind": "steps", "weight": 2, "points": [["3/2", 1], [3, 4], [3, 4]]},
            [0, 2, 2, 8],
            True,
        ),
        ({"kind": "steps", "points": [[2, "1/2"]]}, [0, 0, HALF, HALF], False),
    ],
)
def test_costs(cost, values, whole):
    (job,) = read_instance(paying(**cost)).jobs
    assert ([job.cost(end) for end in (1, 2, 3, 5)], job.whole_cost) == (values, whole)
    assert list(job.jumps) == [Fraction(time) for time, _ in cost.get("points", [])]


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        ([], "the instance is not an object"),
        ({"problem": []}, "the problem is unknown"),
        ({"problem": "migration"}, "lacks the key 'edges'"),
        ({"problem": "makespan", "jobs": []}, "lacks the key 'machines'"),
        ({**graph("migration"), "jobs": []}, "unknown key 'jobs'"),
        ({**shop("makespan"), "edges": []}, "unknown key 'edges'"),
        ({**graph("migration"), "vertices": {}}, "vertices is not a list"),
        ({**graph("migration"), "edges": {}}, "edges is not a list"),
        ({**shop("makespan"), "jobs": {}}, "jobs is not a list"),
        (graph("migration", [{"id": 1}, {"id": "1"}]), "listed twice"),
        (graph("migration", [{"id": 1, "weight": -1}]), "weight is negative"),
        (graph("migration", [{"id": None}]), "not an id"),
        (graph("edge-sum", [{"id": 1, "weight": 1}]), "unknown key 'weight'"),
        (graph("migration", weight=1), "unknown key 'weight'"),
        (graph("edge-sum", length=1), "unknown key 'length'"),
        (graph("migration", length=-1), "length is negative"),
        (graph("migration", release=-1), "release is negative"),
        (graph("edge-sum", weight=-1), "weight is negative"),
        (graph("edge-sum", ends=[1, "1"]), "a loop"),
        (graph("edge-sum", ends="ab"), "not a list of 2"),
        (shop("makespan", machines=0), "machines is not from 1 to 100000"),
        (shop("makespan", machines="3/2"), "machines is not from 1 to 100000"),
        (shop("makespan", machines=100_001), "machines is not from 1 to 100000"),
        (shop("makespan", *[{}] * 500, machines=100_000), "lacks the key 'time'"),
        (shop("concurrent-shop", *[{}] * 501, machines=100_000), "too large"),
        (shop("makespan", {"time": 1, "release": 0}), "unknown key 'release'"),
        (shop("makespan", {"time": -1}), "time is negative"),
        (shop("makespan", {"time": [1, -1]}), "time is negative"),
        (shop("makespan", {"time": [1]}), "not a list of 2"),
        (shop("makespan", {"time": [None, None]}), "barred from every machine"),
        (shop("makespan", {"time": [1, None], "copies": 2}), "copies is not from 1 to 1"),
        (shop("makespan", {"time": 1, "id": 1}, {"time": 1, "id": "1"}), "the same id"),
        (shop("weighted-completion", {"time": 1, "weight": [1, None]}), "lacks a weight"),
        (shop("concurrent-shop", {"time": 1, "release": -1}), "release is negative"),
        (shop("precedence", {"time": -1}), "time is negative"),
        (shop("precedence", {"time": [1]}), "not a list of 2"),
        (shop("precedence", {"time": [1, 2]}), "differs by machine"),
        (shop("precedence", {"time": 1, "after": "0"}), "after is not a list"),
        (shop("precedence", {"time": 1, "after": [0, 1]}), "predecessor is unknown"),
        (shop("precedence", {"time": 1, "id": "a"}, {"time": 1, "after": [0]}), "is unknown"),
        (shop("precedence", {"time": 1, "after": [0]}), "a cycle"),
        (shop("precedence", {"time": 1, "cost": []}), "a cost is not an object"),
        # What one problem allows, another with the same reader does not.
        (shop("R||sum wC", {"time": [1, 2], "weight": "time"}), "weight is not an exact number"),
        (shop("R||sum wC", {"time": [1, 2], "weight": [1, 2]}), "weight is not an exact number"),
        (shop("P||sum wC", {"time": 1, "weight": -1}), "weight is negative"),
        (shop("P||Cmax", {"time": 1, "copies": 1}), "unknown key 'copies'"),
        (shop("P||Cmax", {"time": [1, 1]}), "not one number"),
        (shop("P|q|Cmax", {"time": 1, "tail": -1}), "tail is negative"),
        (shop("P|deadline|Cmax", {"time": 1, "deadline": -1}), "deadline is negative"),
        (shop("Q||Cmax") | {"speeds": [1, 0]}, "a speed is 0"),
        (shop("Q||Cmax") | {"speeds": [1, -1]}, "speeds is negative"),
        (shop("makespan", {"time": None}), "time is not an exact number"),
        (shop("precedence", {"time": [1, None]}), "not one number"),
        (shop("bin-packing", machines=1) | {"capacity": 1}, "unknown key 'machines'"),
        (paying(power=1), "unknown key 'power'"),
        (paying(kind=[]), "kind of cost is unknown"),
        (paying(weight=-1), "weight is negative"),
        (paying(due=1), "unknown key 'due'"),
        (paying(kind="flow", due=1), "unknown key 'due'"),
        (paying(kind="flow", power=33), "power is not from 1 to 32"),
        (paying(kind="tardiness"), "lacks the key 'due'"),
        (paying(kind="steps"), "lacks the key 'points'"),
        (paying(kind="steps", points={}), "points is not a list"),
        (paying(kind="steps", points=[[1]]), "not a list of 2"),
        (paying(kind="steps", points=[[1, -1]]), "point is negative"),
        (paying(kind="steps", points=[[1, 1], [2, 3], [3, 2]]), "decreases"),
        (paying(kind="steps", points=[[2, 1], [1, 5]]), "decreases"),
    ],
)
def test_refusals(document, reason):
    with pytest.raises(InvalidCertificateError, match=reason):
        read_instance(document)
