"""Each piece of the notation on cases worked out on paper, corners first."""

from fractions import Fraction

import pytest

from schedverify.checker import InvalidCertificateError
from schedverify.checker.instances import read_instance
from schedverify.checker.schedules import check_schedule


def instance(problem, *jobs, **shared):
    jobs = [job if type(job) is dict else {"time": job} for job in jobs]
    return {"problem": problem, "jobs": jobs, **shared}


def cost(document, pieces):
    """`pieces` is "job machine start end, ..."."""
    rows = [row.split() for row in pieces.split(",") if row]
    written = [{"task": int(j), "machine": int(i), "start": s, "end": e} for j, i, s, e in rows]
    return check_schedule(read_instance(document), {"pieces": written}).cost


def dated(objective):
    weights = [{"weight": 2}, {"weight": 5}] if "w" in objective else [{}, {}]
    dues = [{"due": -1}, {"due": 7}] if objective[-1] in "TU" or "Lm" in objective else [{}, {}]
    jobs = [{"time": 2, "release": 1, "tail": 3}, {"time": 4}]
    merged = [a | b | c for a, b, c in zip(jobs, weights, dues, strict=True)]
    return instance(f"1|r,q|{objective}", *merged)


READY = instance("P2|ready|Cmax", 3, 2, 2, ready=[0, 1])
REVISIT = instance("J2||Cmax", {"time": [1, 2, 1], "route": [1, 0, 1]})
TAILED = [{"time": 1, "tail": 5}, {"time": 1, "after": [0]}]
CROSSED = "0 0 0 1, 1 0 1 2, 1 1 2 3, 0 1 3 4"
SKIPPING = [[1, 1, 0], [0, 1, 1], [1, 0, 1]]
ROUND = "0 0 1 2, 2 0 0 1, 0 1 2 3, 1 1 3 4, 1 2 4 5, 2 2 5 6"


@pytest.mark.parametrize(
    ("document", "pieces", "expected"),
    [
        *(
            (dated(objective), "0 0 1 3, 1 0 3 7", value)
            for objective, value in {
                "Cmax": 7,
                "Lmax": 7,
                "sum C": 13,
                "sum wC": 47,
                "sum F": 12,
                "sum wF": 45,
                "sum T": 7,
                "sum wT": 14,
                "sum U": 1,
                "sum wU": 2,
                "Cmin": 6,
                "sum L^2": 36,
            }.items()
        ),
        (instance("1||Lmax", {"time": 1, "due": 4}), "0 0 0 1", -3),
        (instance("1||Lmax"), "", 0),
        (READY, "0 0 0 3, 1 1 1 3, 2 0 3 5", 5),
        (READY, "0 1 1 4, 1 0 0 2, 2 0 2 4", 4),
        (instance("P2|ready|Cmax", 1, ready=[0, 9]), "0 0 0 1", 1),
        (instance("P2|ready|Cmin", 3, ready=[0, 2]), "0 0 5 8", 2),
        (instance("P2|ready|sum L^2", 3, ready=[1, 2]), "0 0 1 4", 20),
        (instance("Q2||Cmin", 3, 4, speeds=[2, 1]), "0 0 0 3/2, 1 1 0 4", Fraction(3, 2)),
        (instance("Q2|M|Cmax", [None, 4], speeds=[1, 2]), "0 1 0 2", 2),
        (instance("R2|pmtn|Cmax", [3, 6]), "0 0 0 1, 0 1 1 5", 5),
        (instance("P2|pmtn|Cmax", 1, 1, 1), "0 0 0 1, 1 0 1 1.5, 1 1 0 .5, 2 1 .5 1.5", 1.5),
        (instance("1|q,prec|sum C", *TAILED), "0 0 0 1, 1 0 1 2", 8),
        (instance("1|q,deadline|Cmax", TAILED[0] | {"deadline": 6}), "0 0 0 1", 6),
        (instance("1|p=1|Cmax", {}, 1), "0 0 0 1, 1 0 1 2", 2),
        (instance("1|r|sum C", 4, {"time": 0, "release": 2}), "0 0 0 4, 1 0 2 2", 6),
        (instance("1|prec|sum C", 4, {"time": 0, "after": [0]}), "0 0 0 4", 8),
        (instance("P2|contiguous|Cmax", 1, 1, 3), "2 0 0 3, 1 1 0 1, 0 1 1 2", 3),
        (instance("P2|slots|Cmax", 1, 1, 0, slots=2), "0 0 0 1, 1 1 0 1, 2 1 0 0", 1),
        (REVISIT, "0 1 0 1, 0 0 1 3, 0 1 3 4", 4),
        (instance("J1|pmtn|Cmax", {"time": [1, 2], "route": [0, 0]}), "0 0 0 2, 0 0 3 4", 4),
        (instance("O2||Cmax", [1, 2]), "0 1 0 2, 0 0 2 3", 3),
        (instance("O2|pmtn|Cmax", [1, 2]), "0 1 0 1, 0 0 1 2, 0 1 2 3", 3),
        (instance("F2||Cmax", [1, 1], [1, 1]), CROSSED, 4),
        (instance("F2|prmu|sum C", [3, 1], [0, 1]), "0 0 0 3, 0 1 3 4, 1 1 0 1", 5),
        (instance("F2||Cmax", [1, 0]), "0 0 0 1, 0 1 5 5", 5),
        (instance("F3||Cmax", *SKIPPING), ROUND, 6),
    ],
)
def test_costs(document, pieces, expected):
    assert cost(document, pieces) == expected


@pytest.mark.parametrize(
    ("document", "pieces", "reason"),
    [
        (dated("Cmax"), "0 0 0 2, 1 0 3 7", "before its release"),
        (dated("Cmax"), "0 0 1 3, 1 0 2 6", "on machine 0 overlap"),
        (dated("Cmax"), "0 0 1 3", "job 1 does not get"),
        (instance("1||Cmax", 2), "0 0 0 1, 0 0 1 2", "job 0 does not get"),
        (instance("1||Cmax", 2), "0 0 0 3", "job 0 does not get"),
        (instance("P2|pmtn|Cmax", 2), "0 0 0 1, 0 1 0 1", "of job 0 overlap"),
        (instance("R2|pmtn|Cmax", [3, 6]), "0 0 0 1, 0 1 1 3", "job 0 does not get"),
        (instance("R2|pmtn|Cmin", [3, 0]), "0 0 0 3, 0 1 3 9", "job 0 does not get"),
        (instance("P2|M|Cmax", [None, 4]), "0 0 0 4", "job 0 does not get"),
        (READY, "0 1 0 3, 1 0 0 2, 2 0 2 4", "not yet ready"),
        (instance("1|q,deadline|Cmax", TAILED[0] | {"deadline": 5}), "0 0 0 1", "deadline"),
        (instance("P2|q,prec|Cmax", *TAILED), "0 0 0 1, 1 1 0 1", "before a predecessor"),
        (
            instance("P2|prec|Cmax", 1, {"time": 0, "after": [0]}, {"time": 1, "after": [1]}),
            "0 0 0 1, 2 1 0 1",
            "before a predecessor",
        ),
        (instance("P2|contiguous|Cmax", 1, 0, 1), "0 0 0 1, 1 1 0 0, 2 0 1 2", "neighbours"),
        (instance("P2|contiguous|Cmax", 1, 0), "0 0 0 1", "job 1 does not get"),
        (instance("1|slots|Cmax", 1, 0, slots=1), "0 0 0 1, 1 0 1 1", "more jobs than slots"),
        (instance("1|ready|Cmax", 0, ready=[3]), "", "job 0 does not get"),
        (REVISIT, "0 1 0 1, 0 1 1 2, 0 0 2 4", "job 0 does not get"),
        (instance("J1||Cmax", {"time": [1, 2], "route": [0, 0]}), "0 0 0 3", "does not get"),
        (instance("F2||Cmax", [1, 2]), "0 1 0 2, 0 0 2 3", "job 0 does not get"),
        (instance("F2|pmtn|Cmax", [2, 1]), "0 0 0 1, 0 1 1 2, 0 0 2 3", "job 0 does not get"),
        (instance("F2||Cmax", [1, 1]), "0 0 0 1, 0 1 1 2, 0 1 2 2", "job 0 does not get"),
        (instance("O2||Cmax", [1, 2]), "0 1 0 2, 0 0 1 2", "of job 0 overlap"),
        (instance("F2|prmu|Cmax", [1, 1], [1, 1]), CROSSED, "one order"),
        (instance("F3|prmu|Cmax", *SKIPPING), ROUND, "one order"),
    ],
)
def test_infeasible_schedules(document, pieces, reason):
    with pytest.raises(InvalidCertificateError, match=reason):
        cost(document, pieces)


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        *(
            (instance(name, machines=1), "canonical spelling")
            for name in ("P|q,r|Cmax", "P|r,r|Cmax", "P||C_max", "Pm||Cmax", "11||Cmax", "P|Cmax")
        ),
        (instance("P2|prmu|Cmax"), "only a flow shop"),
        *((instance(name), "in a shop") for name in ("O2||Cmin", "J2|M|Cmax", "F2|slots|Cmax")),
        (instance("P2||Cmax", machines=3), "another number"),
        (instance("1||Cmax", machines=2), "another number"),
        (instance("P||Cmax"), "lacks the key 'machines'"),
        (instance("Q1||Cmax", speeds=[0]), "a speed is 0"),
        (instance("P1||Cmax", speeds=[1]), "unknown key 'speeds'"),
        (instance("1||Lmax", 1), "lacks the key 'due'"),
        *(
            (instance("1||sum C", {"time": 1, key: 1}), f"unknown key '{key}'")
            for key in ("weight", "release", "tail", "due", "deadline", "after", "route")
        ),
        (instance("P2||Cmax", [1, 1]), "not one number"),
        (instance("P2|M|Cmax", [1, 2]), "differs by machine"),
        (instance("R2||Cmax", [None, None]), "barred from every"),
        (instance("F2|p=1|Cmax", [1, 0]), "is not 1"),
        (instance("1|p=1|Cmax", 2), "is not 1"),
        (instance("J2||Cmax", {"time": [1], "route": [2]}), "from 0 to 1"),
        (instance("J2||Cmax", {"time": [1], "route": [0, 1]}), "of 2 entries"),
        (instance("1|prec|Cmax", {"time": 1, "after": [0]}), "cycle"),
        (instance("bin-packing", 3, capacity=2), "larger than the capacity"),
        (instance("bin-packing", capacity=0), "the capacity is 0"),
        (instance("one-break"), "--problem FILE.py:NAME"),
    ],
)
def test_refused_instances(document, reason):
    with pytest.raises(InvalidCertificateError, match=reason):
        read_instance(document)


def test_packings():
    items = read_instance(instance("bin-packing", 4, 3, 0, 2, capacity=7))
    assert check_schedule(items, {"groups": [[0, 1], [], [3, 2]]}).cost == 2
    for groups, reason in [
        ([[0, 1, 3], [2]], "over the capacity"),
        ([[0, 1], [3]], "in no bin"),
        ([[0, 1], [3, 3]], "repeated"),
    ]:
        with pytest.raises(InvalidCertificateError, match=reason):
            check_schedule(items, {"groups": groups})


def judged(problem, jobs, *pieces, speed=1, **more):
    """Return the cost of pieces (task, start, end, machine). A text in its place is a rate."""
    document = {"problem": problem, "machines": 2, "jobs": jobs, **more}
    entries = [
        {"task": task, "start": start, "end": end, "rate" if type(at) is str else "machine": at}
        for task, start, end, at in pieces
    ]
    return check_schedule(read_instance(document), {"pieces": entries, "speed": speed}).cost


def test_rates_share_the_machines():
    jobs, thirds = [{"time": 2}] * 3, [(task, 0, 3, "2/3") for task in range(3)]
    assert judged("P|pmtn|sum C", jobs, *thirds) == 9
    assert judged("P|pmtn|Cmax", jobs, (0, 2, 4, "1"), (1, 0, 2, "1"), (2, 0, 2, 1)) == 4
    assert judged("1|pmtn|Cmax", jobs[:1], (0, 0, 4, "1/2"), machines=1) == 4


@pytest.mark.parametrize(
    ("pieces", "reason"),
    [
        ([(0, 0, 2, "1"), (1, 0, 2, "1"), (2, 1, 5, "1/2")], "more than the machines"),
        ([(0, 0, 2, 0), (1, 0, 2, 1), (2, 1, 5, "1/2")], "more than the machines"),
        ([(0, 0, 1, "2")], "above 1"),
        ([(0, 0, 1, "0")], "a rate is 0"),
        ([(0, 0, 2, "1/2")], "job 0 does not get exactly its work"),
    ],
)
def test_rates_that_do_not_fit(pieces, reason):
    with pytest.raises(InvalidCertificateError, match=reason):
        judged("P|pmtn|Cmax", [{"time": 2}] * 3, *pieces)


@pytest.mark.parametrize(
    "problem",
    [
        "P||Cmax",
        "R|pmtn|Cmax",
        "P|pmtn,M|Cmax",
        "P|pmtn,contiguous|Cmax",
        "P|pmtn|Cmin",
        "precedence",
    ],
)
def test_a_rate_is_refused_where_the_machine_matters(problem):
    with pytest.raises(InvalidCertificateError, match="lacks the key 'machine'"):
        judged(problem, [{"time": 1}], (0, 0, 2, "1/2"))


def test_only_speed_1_keeps_to_the_grid():
    assert judged("precedence", [{"time": 1}], (0, 0, "1/2", 0), speed=2) == 0.5
    with pytest.raises(InvalidCertificateError, match="the speed is 0"):
        judged("precedence", [{"time": 0}], speed=0)


def test_a_concurrent_job_needs_its_work_on_every_machine():
    with pytest.raises(InvalidCertificateError, match="do not add up"):
        judged("concurrent-shop", [{"time": [1, 2]}], (0, 0, 1, 0), (0, 0, 1, 1))


def test_a_route_is_followed_in_time_and_not_in_the_list():
    assert judged("F||Cmax", [{"time": [1, 2]}], (0, 1, 3, 1), (0, 0, 1, 0)) == 3
    with pytest.raises(InvalidCertificateError, match="not its operations"):
        judged("F||Cmax", [{"time": [1, 2]}], (0, 2, 3, 0), (0, 0, 2, 1))


def test_a_job_of_no_time_may_have_a_piece_under_preemption():
    assert cost(instance("1|pmtn|Cmax", 0), "0 0 1 1") == 1


def test_one_order_allows_cut_operations_and_ignores_empty_ones():
    document = instance("F2|pmtn,prmu|Cmax", [2, 0], [1, 1])
    assert cost(document, "0 0 0 1, 0 0 1 2, 1 0 2 3, 1 1 3 4, 0 1 4 4") == 4


def test_an_edge_has_no_rate():
    graph = read_instance({"problem": "edge-sum", "edges": [{"ends": [0, 1]}]})
    with pytest.raises(InvalidCertificateError, match="unknown key 'rate'"):
        check_schedule(graph, {"pieces": [{"task": 0, "rate": 1, "start": 0, "end": 1}]})


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        (instance("FJ||Cmax", machines=1, ready=[1]), "unknown key 'ready'"),
        (instance("FJ||Cmax", machines=1) | {"jobs": {}}, "jobs is not a list"),
        (instance("FJ||Cmax", {"operations": [1], "release": 1}, machines=1), "unknown key"),
        (instance("FJ||Cmax", {"operations": "12"}, machines=1), "operations is not a list"),
        (instance("FJ||Cmax", {"operations": []}, machines=1), "no operation"),
        (instance("J2||Cmax", {"time": [], "route": {}}), "a route is not a list"),
    ],
)
def test_malformed_job_shops(document, reason):
    with pytest.raises(InvalidCertificateError, match=reason):
        read_instance(document)


def test_what_an_instance_leaves_unsaid():
    assert read_instance(instance("P2|online,r|Cmax")).constraints == ["r"]
    assert read_instance(instance("bin-packing", capacity=1)).machines == 1
    assert read_instance(instance("F2|p=1|Cmax", {})).jobs[0].route == [(0, 1), (1, 1)]
