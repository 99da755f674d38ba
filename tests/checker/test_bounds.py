"""Each kind of witness on cases worked out on paper, and each way to be malformed."""

from fractions import Fraction
from unittest.mock import patch

import pytest

from schedverify.checker import InvalidCertificateError, completion_bounds, shop_bounds, shops
from schedverify.checker.bounds import check_bound
from schedverify.checker.instances import read_instance


def shop(problem, machines, *jobs):
    return {"problem": problem, "machines": machines, "jobs": list(jobs)}


def star(problem, *edges):
    return {"problem": problem, "edges": [{"ends": [0, v], **e} for v, e in enumerate(edges, 1)]}


def chain(**changes):
    return {"chains": [{"vertex": 0, "edges": [0, 1], "prefixes": [[2, 1]], **changes}]}


def bound(instance, kind, witness):
    return check_bound(read_instance(instance), {"kind": kind, **witness})


UNIT = star("edge-sum", {}, {})
STAR = star("migration", {"length": 2, "release": 1}, {"length": 3, "release": 1})
TWOS = shop("makespan", 2, *[{"time": 2}] * 3)
UNEVEN = shop("makespan", 2, {"time": 1}, {"time": 1}, {"time": 9})
SMITH = shop("weighted-completion", 2, *({"time": t, "weight": t} for t in (1, 2, 3)))
SHOP = shop("concurrent-shop", 1, {"time": 2}, {"time": 2})
JOIN = shop("precedence", 1, {"time": 2}, {"time": 2}, {"time": 1, "after": [0, 1]})
FORKED = shop("precedence", 1, *JOIN["jobs"], {"time": 1, "after": [2]})
APART = shop("concurrent-shop", 2, {"time": [0, 5]}, {"time": [1, 0]})
# The best set is jobs 1 and 2, although job 0 alone is better than job 1 alone.
SHORT_FIRST = shop("weighted-completion", 1, *({"time": t, "weight": t} for t in (4, 1, 4)))
PRICES = {"prices": [21, "11/2", 36]}
DUAL = {"prices": [3, 7, 12], "profits": [3, 3]}


@pytest.mark.parametrize(
    ("instance", "kind", "witness", "expected"),
    [
        (UNIT, "zero", {}, 0),
        (UNIT, "edge-sets", chain(), 3),
        (UNIT, "edge-sets", {"edges": [[0, 1], [1, "1/2"]]}, Fraction(3, 2)),
        (STAR, "edge-sets", {"loads": [[0, 1, 1], [1, 0, 1]]}, 8),
        (STAR, "edge-sets", {"edges": [[1, 1]], "links": [[1, 2, 1]]}, 4),
        (STAR, "edge-sets", chain(start=1, far_ends=True, prefixes=[[2, "1/3"]]), 8),
        (STAR, "stragglers", {"levels": [[2, 0], [3, 0], [5, 0]]}, 12),
        (TWOS, "deadline", {"deadline": 2, "weights": [1, 1]}, 4),
        (TWOS, "pigeonhole", {"jobs": [0, 1, 2]}, 4),
        (UNEVEN, "pigeonhole", {"jobs": [0, 1, 2], "doubled": 2}, 2),
        (SMITH, "smith-order", {"jobs": [0, 1, 2]}, 16),
        (SMITH, "configurations", DUAL, 16),
        (SMITH, "configurations", {"prices": [0, 4, 6], "profits": [0, 0], "unit": 2}, 10),
        (SHOP, "priced-ends", {}, 4),
        (SHOP, "priced-ends", {"scale": 4, "queues": [[0, [0, 1], 1]]}, 6),
        (SHOP, "priced-ends", {"windows": [[0, 0, 2, 1]]}, 6),
        (SHOP, "priced-ends", {"covers": [[0, 0, 3, [], 2]]}, 6),
        (JOIN, "priced-ends", {}, 7),
        (FORKED, "priced-ends", {"heads": [[3, 0]]}, 13),
        (APART, "priced-ends", {"queues": [[0, [1], 1]]}, 6),
        (SHORT_FIRST, "configurations", PRICES | {"profits": ["41/2"]}, 42),
        (star("migration", {"length": 3}, {}, {}), "stragglers", {"levels": [[4, 0]]}, 8),
        (shop("precedence", 1), "time-slots", {"ends": [0]}, 0),
        (JOIN, "priced-ends", {"heads": [[2, 0]]}, 9),
        (JOIN, "time-slots", {"ends": [0, 2, 8]}, 5),
        (JOIN, "time-slots", {"ends": [0, 2, 8], "loads": [[1, 1]]}, 7),
    ],
)
def test_known_bounds(instance, kind, witness, expected):
    assert bound(instance, kind, witness) == expected


WELL_FORMED = [
    (STAR, "edge-sets", {"edges": [[1, 0]], "loads": [[2, 0, 0]], "links": [[1, 2, 0]]}),
    (STAR, "edge-sets", chain(start=0, far_ends=True, prefixes=[[2, 0]])),
    (STAR, "stragglers", {"levels": [[1, 2]]}),
    (TWOS, "deadline", {"deadline": 1, "weights": [1, 1]}),
    (TWOS, "pigeonhole", {"jobs": [2], "doubled": 1}),
    (SMITH, "smith-order", {"jobs": [2]}),
    (SMITH, "configurations", {"prices": [0, 0, 0], "profits": [0, 0], "unit": 1}),
    (SHOP, "priced-ends", {"scale": 1, "covers": [[0, 0, 1, [1], 0]]}),
    (SHOP, "priced-ends", {"windows": [[0, 0, 1, 0]], "queues": [[0, [1], 0]]}),
    (JOIN, "priced-ends", {"heads": [[2, 0]], "windows": [[0, 1, 0]], "queues": [[[1], 0]]}),
    (JOIN, "priced-ends", {"links": [[1, 2, 0]], "lags": [[1, 2, 0, 0]]}),
    (JOIN, "time-slots", {"ends": [0, 8], "loads": [[1, 0]], "orders": [[1, 2, 1, 0]]}),
]


def spoiled(value, signed=False):
    """Every copy with one part of the wrong type, one number negative, or one key unknown."""
    yield from (None, "x", 1.0, {"x": 0}, {})
    if type(value) is int:
        yield from [True] if signed else [True, -1]
    elif type(value) is dict:
        yield value | {"x": 0}
        for key, part in value.items():
            yield from (value | {key: bad} for bad in spoiled(part, key == "prices"))
    elif type(value) is list:
        for k, part in enumerate(value):
            yield from ([*value[:k], bad, *value[k + 1 :]] for bad in spoiled(part, signed))
            if type(part) is list and len(part) > 1:
                yield from ([*value[:k], row, *value[k + 1 :]] for row in (part[1:], [*part, 0]))


@pytest.mark.parametrize(("instance", "kind", "witness"), WELL_FORMED)
def test_every_part_of_a_witness_is_validated(instance, kind, witness):
    read, witness = read_instance(instance), {"kind": kind, **witness}
    assert check_bound(read, witness) >= 0
    for forgery in spoiled(witness):
        with pytest.raises(InvalidCertificateError):
            check_bound(read, forgery)


@pytest.mark.parametrize(
    ("instance", "kind", "witness", "reason"),
    [
        (UNIT, "edge-sets", {"edges": [[0, "1.01"]]}, "edge 0 is overcharged"),
        (UNIT, "edge-sets", {"loads": [[0, 0, "0.01"]]}, "vertex 0 is charged beyond"),
        (UNIT, "edge-sets", chain(vertex=1), "edge 1 of a chain is not at vertex 1"),
        (UNIT, "edge-sets", chain(edges=[0, 0]), "repeated"),
        (UNIT, "edge-sets", chain(prefixes=[[3, 1]]), "size is not a whole number from 0 to 2"),
        (UNIT, "edge-sets", chain(start=1), "released before"),
        (STAR, "edge-sets", {"edges": [[0, "0.01"]]}, "edge 0 is overcharged"),
        (STAR, "edge-sets", {"loads": [[0, 2, 1]]}, "no edge released"),
        (STAR, "edge-sets", {"links": [[0, 2, 1]]}, "does not end at vertex 2"),
        (STAR, "stragglers", {"levels": [[2, 0], [2, 0]]}, "do not rise"),
        (TWOS, "deadline", {"deadline": 3, "weights": [1, 1]}, "do not refuse"),
        (TWOS, "deadline", {"deadline": 2, "weights": [1, 1, 0]}, "not a list of 2"),
        (TWOS, "pigeonhole", {"jobs": [0, 0]}, "repeated"),
        (TWOS, "pigeonhole", {"jobs": [0], "doubled": 2}, "from 0 to 1"),
        (SMITH, "smith-order", {"jobs": [0, 0]}, "repeated"),
        (SMITH, "configurations", DUAL | {"profits": [3, "2.99"]}, "machine 1 violates"),
        (SMITH, "configurations", DUAL | {"profits": [3]}, "not a list of 2"),
        (SMITH, "configurations", DUAL | {"prices": [3, 7]}, "not a list of 3"),
        (SMITH, "configurations", DUAL | {"unit": 0}, "the unit is zero"),
        (SMITH, "configurations", DUAL | {"unit": -1}, "the unit is negative"),
        (SHORT_FIRST, "configurations", PRICES | {"profits": [20]}, "machine 0 violates"),
        (STAR, "edge-sets", {"links": [[0, True, 1]]}, "a vertex is not a whole number"),
        (SHOP, "priced-ends", {"scale": 0}, "the scale is 0"),
        (SHOP, "priced-ends", {"queues": [[0, [0, 0], 1]]}, "repeated"),
        (SHOP, "priced-ends", {"windows": [[0, 2, 1, 1]]}, "out of order"),
        (JOIN, "priced-ends", {"heads": [[2, 1]]}, "job 2 has no ancestor whose head is 1"),
        (JOIN, "priced-ends", {"links": [[2, 0, 1]]}, "job 0 is not after job 2"),
        (JOIN, "time-slots", {"ends": []}, "does not end at 0"),
        (JOIN, "time-slots", {"ends": [1, 8]}, "does not end at 0"),
        (JOIN, "time-slots", {"ends": [0, 7]}, "end before step 8"),
        (JOIN, "time-slots", {"ends": [0, 9, 8]}, "out of order"),
        (JOIN, "time-slots", {"ends": [0, 8], "loads": [[0, 1]]}, "slot 0 has no load"),
    ],
)
def test_broken_conditions(instance, kind, witness, reason):
    with pytest.raises(InvalidCertificateError, match=reason):
        bound(instance, kind, witness)


def test_the_limits_are_the_documented_ones():
    """Lowering one would refuse certificates that a release has accepted."""
    assert completion_bounds.MAX_PAIRS == 2_000_000
    assert completion_bounds.MAX_STATES == 1_000_000
    assert completion_bounds.MAX_STEPS == shops.MAX_CELLS == 50_000_000
    assert shop_bounds.MAX_BISECTIONS == 512


@pytest.mark.parametrize(
    ("limit", "times", "bits", "needed"),
    [
        ("MAX_PAIRS", [1, 2, 4], 20, 6),
        ("MAX_STATES", [1, 2, 4], 20, 4),
        ("MAX_STEPS", [1, 2, 4], 20, 7),
        ("MAX_STEPS", [[1, 1], [2, 2], [4, 5]], 20, 14),
        ("MAX_STEPS", [1, 1, 1, 1], 20, 10),
        ("MAX_STATES", [1, 2, 4], 511, 4),
        ("MAX_STATES", [1, 2, 4], 512, 8),
        ("MAX_STATES", [1, 2, 4], 1536, 40),
    ],
)
def test_the_work_on_a_dual_is_limited(limit, times, bits, needed):
    """Prices rise with times, and are so high that every different load is a state."""
    instance = shop("weighted-completion", 2, *({"time": time} for time in times))
    prices = [(time[0] if type(time) is list else time) << (bits - 3) for time in times]
    witness = {"prices": prices, "profits": [sum(prices)] * 2}
    with patch.object(completion_bounds, limit, needed):
        assert bound(instance, "configurations", witness) == -sum(prices)
    with (
        patch.object(completion_bounds, limit, needed - 1),
        pytest.raises(InvalidCertificateError, match="too costly"),
    ):
        bound(instance, "configurations", witness)


def behind_a_long_job(length, cost, y):
    """Job 0 may end from 1 to `length` + 1 after its release, and gains 2y a step for waiting."""
    free = {"time": length, "release": 2**600, "cost": {"weight": 0}}
    instance = shop("concurrent-shop", 1, {"time": 1, "release": 2**600, "cost": cost}, free)
    return bound(instance, "priced-ends", {"queues": [[0, [0], y]]})


def test_only_a_bisection_limits_the_range_of_an_end():
    square = {"kind": "flow", "power": 2}
    assert behind_a_long_job(2**512 - 1, square, 2) == 0
    with pytest.raises(InvalidCertificateError, match="too costly"):
        behind_a_long_job(2**512, square, 2)
    assert behind_a_long_job(2**700, square, "3/2") == 1
    assert behind_a_long_job(2**700, square, f"{2**701 + 1}/2") == 0


def reduction(problem, kind, **witness):
    return {"problem": problem, "witness": {"kind": kind, **witness}}


ROW = {"time": [2, 4]}
FLEXIBLE = shop("FJ||Cmax", 2, {"operations": [[2, 4], [None, 3]]}, {"operations": [[1, 1]]})


@pytest.mark.parametrize(
    ("instance", "witness", "expected"),
    [
        (TWOS, reduction("P||Cmax", "pigeonhole", jobs=[0, 1, 2]), 4),
        (shop("makespan", 2, ROW), reduction("R||Cmax", "trivial"), 2),
        (SMITH, reduction("P||sum wC", "trivial"), 14),
        (shop("weighted-completion", 2, ROW), reduction("R||sum C", "trivial"), 2),
        (
            shop("weighted-completion", 2, ROW | {"weight": [3, 3]}),
            reduction("R||sum wC", "trivial"),
            6,
        ),
        (
            shop("R||sum wC", 2, ROW | {"weight": 3}),
            reduction(SMITH["problem"], "smith-order", jobs=[]),
            6,
        ),
        (
            shop("Q||Cmax", 2, {"time": 6}) | {"speeds": [1, 3]},
            reduction("makespan", "pigeonhole", jobs=[0]),
            2,
        ),
        (FLEXIBLE, reduction("R|prec,M|Cmax", "trivial"), 5),
    ],
)
def test_reductions(instance, witness, expected):
    assert bound(instance, "reduction", witness) == expected


@pytest.mark.parametrize(
    ("instance", "problem"),
    [
        (UNIT, "makespan"),
        (TWOS, "Q||Cmax"),
        (TWOS, "P||sum C"),
        (SMITH, "P||sum C"),
        (FLEXIBLE, "makespan"),
        (shop("makespan", 2, ROW), "P||Cmax"),
        (shop("makespan", 2, {"time": [2, None]}), "P||Cmax"),
        (shop("makespan", 2, {"time": 2, "copies": 2}), "P||Cmax"),
        (shop("weighted-completion", 2, ROW | {"weight": "time"}), "R||sum wC"),
        (shop("O||Cmax", 2, ROW), "makespan"),
        (shop("R|pmtn|Cmax", 2, ROW), "makespan"),
        (shop("R||Cmax", 2, ROW), "weighted-completion"),
    ],
)
def test_what_does_not_reduce(instance, problem):
    with pytest.raises(InvalidCertificateError, match="does not reduce"):
        bound(instance, "reduction", reduction(problem, "zero"))


def test_a_malformed_reduction():
    inner = reduction("P||Cmax", "zero")
    for witness, reason in [
        ({"problem": "P||Cmax"}, "lacks the key"),
        (inner | {"problem": 1}, "not a name"),
        (inner | {"witness": []}, "empty or nested"),
        (inner | {"witness": {"kind": "reduction", **inner}}, "empty or nested"),
    ]:
        with pytest.raises(InvalidCertificateError, match=reason):
            bound(TWOS, "reduction", witness)


def test_only_speeds_limit_the_size_of_a_reduction():
    jobs, witness = [{"time": 1}] * 3, reduction("makespan", "pigeonhole", jobs=[0])
    uniform = shop("Q|p=1,M|Cmax", 2, *jobs) | {"speeds": [1, 1]}
    with patch.object(shops, "MAX_CELLS", 6):
        assert bound(uniform, "reduction", witness) == 1
    with patch.object(shops, "MAX_CELLS", 5):
        assert bound(shop("P||Cmax", 2, *jobs), "reduction", witness) == 1
        with pytest.raises(InvalidCertificateError, match="too large"):
            bound(uniform, "reduction", witness)


def test_a_bound_is_rounded_to_a_multiple_of_the_weights():
    light = {"time": 2, "weight": "1/3"}
    assert bound(shop("P||sum wC", 1, light), "trivial", {}) == Fraction(2, 3)
    assert bound(shop("P||sum wU", 1, light | {"due": 0}), "trivial", {}) == Fraction(1, 3)
