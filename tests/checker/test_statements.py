"""What an accepted certificate is said to show, and corners of what is accepted."""

import json
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import pytest

from schedverify.checker import InvalidCertificateError, verify
from schedverify.checker.bounds import check_bound
from schedverify.checker.instances import read_instance

PROOF = json.loads((Path(__file__).parents[1] / "released" / "worst" / "sorted.json").read_text())


def refutation(cost, better, maximise=False, **claim):
    """On a problem whose solution is its own cost."""
    problem = SimpleNamespace(name="own", maximise=maximise, evaluate=lambda _, x: Fraction(x))
    document = {"format": 1, "instance": {"problem": "own"}, "schedule": cost, "cost": cost}
    return document | {"better_schedule": better, "better_cost": better, **claim}, problem


@pytest.mark.parametrize(
    ("arguments", "claim", "conclusion"),
    [
        ((3, 2), {}, "costs 3; another costs 2"),
        ((3, 2), {"ratio": "5/4"}, "2, so the ratio exceeds 5/4"),
        ((3, 0), {"ratio": 9}, "0, so the ratio exceeds 9"),
        ((3, 2), {"plus": "1/2"}, "2, so the cost exceeds the optimum plus 1/2"),
        ((3, 0), {"ratio": 2, "plus": 1}, "0, so the cost exceeds 2 times the optimum plus 1"),
        ((0, "-1/2"), {"ratio": 2}, "-1/2, so the cost exceeds the optimum"),
        ((-1, 1, True), {"ratio": 2}, "1, so the optimum exceeds the value"),
        ((2, 6, True), {"ratio": 2, "plus": 1}, "so the optimum exceeds 2 times the value plus 1"),
    ],
)
def test_the_conclusion_of_a_refutation(arguments, claim, conclusion):
    text = str(verify(*refutation(*arguments, **claim)))
    assert text.startswith("the own solution is feasible and ")
    assert text.endswith(f"{conclusion}, all by your own cost function")


@pytest.mark.parametrize(("cost", "better"), [("3/4", "1/2"), ("-3/4", "-1/2")])
def test_a_small_optimum_gets_the_right_factor(cost, better):
    with pytest.raises(InvalidCertificateError, match="do not exceed"):
        verify(*refutation(cost, better, ratio=2))


def test_a_users_problem_judges_only_its_own_refutations():
    document, problem = refutation(3, 2)
    for other in PROOF, document | {"instance": []}:
        with pytest.raises(InvalidCertificateError):
            verify(other, problem)
    assert verify(PROOF).ratio == Fraction(7, 6)


def test_a_statement_as_json():
    statement = verify(*refutation(2, 3, True))
    assert statement.to_json() == {
        "valid": True,
        "statement": str(statement),
        "problem": "own",
        "cost": "2",
        "speed": "1",
        "better_cost": "3",
        "maximised": True,
        "judged_by": "your own cost function",
    }


def bins(*sizes, **changes):
    return {"problem": "bin-packing", "capacity": 4, "jobs": [{"time": p} for p in sizes]} | changes


def packed(instance, packing, **witness):
    return {
        "format": 1,
        "instance": instance,
        "schedule": packing,
        "cost": 2,
        "lower_bound": 2,
        "witness": {"kind": "dual-feasible", **witness},
    }


def test_a_packing_may_have_a_full_item_and_may_refute():
    document = packed(bins(4, 1, 1), {"groups": [[0], [1, 2]]})
    assert str(verify(document)).startswith("the bin-packing solution is feasible and costs 2;")
    worse = {"format": 1, "instance": bins(4, 1, 1), "schedule": {"groups": [[0], [1], [2]]}}
    assert verify(worse | {"cost": 3, "better_schedule": document["schedule"], "better_cost": 2})


@pytest.mark.parametrize(
    ("instance", "packing", "reason"),
    [
        (bins(5, 1), {"groups": [[0], [1]]}, "larger than the capacity"),
        (bins(4, 1, machines=1), {"groups": [[0], [1]]}, "machines"),
        (bins(jobs=[{"time": 4, "due": 1}, {"time": 1}]), {"groups": [[0], [1]]}, "due"),
        (bins(jobs=[{"time": 4, "id": "a"}] * 2), {"groups": [[0], [1]]}, "id"),
        (bins(jobs={}), {"groups": []}, "jobs"),
        (bins(4, 1), {"groups": [[0], [1]], "speed": 2}, "speed"),
        (bins(4, 1), {"groups": {}}, "groups"),
        (bins(4, 1), {"groups": [[0], 1]}, "a group"),
        ({"jobs": []}, {"groups": []}, "lacks the key"),
        ({"problem": 7}, {"groups": []}, "problem"),
    ],
)
def test_a_malformed_packing_is_refused(instance, packing, reason):
    with pytest.raises(InvalidCertificateError, match=reason):
        verify(packed(instance, packing))


SHOP = {"problem": "concurrent-shop", "machines": 1, "jobs": [{"time": 2}, {"time": 2}]}
TWOS = {"problem": "makespan", "machines": 2, "jobs": [{"time": 2}] * 3}


@pytest.mark.parametrize(
    ("instance", "witness", "reason"),
    [
        (SHOP, {"order": [0, 0], "prefixes": [[0, 2, 1]]}, "repeated"),
        (SHOP, {"order": [0, 1], "prefixes": [[0, 0, 1]]}, "empty"),
        (SHOP, {"order": [0, 1], "prefixes": [[0, 3, 1]]}, "length"),
        (SHOP, {"order": [0, 1], "prefixes": [[-1, 2, 1]]}, "a machine"),
        (SHOP, {"kind": "dual-feasible"}, "no witness"),
        (TWOS, {"kind": "deadline", "deadline": 3, "weights": [1, 1]}, "do not refuse"),
    ],
)
def test_a_malformed_witness_is_refused(instance, witness, reason):
    with pytest.raises(InvalidCertificateError, match=reason):
        check_bound(read_instance(instance), {"kind": "priced-ends"} | witness)


def test_bounds_that_are_met_exactly():
    late = SHOP | {"jobs": [{"time": "1/2", "release": 3}]}
    assert check_bound(read_instance(late), {"kind": "priced-ends"}) == Fraction(7, 2)
    assert check_bound(read_instance(bins(3, 3, 1, 1)), {"kind": "dual-feasible", "small": 2}) == 2
    even = {"problem": "P2||Cmin", "jobs": [{"time": 1}] * 2}
    pieces = [{"task": j, "machine": j, "start": 0, "end": 1} for j in (0, 1)]
    document = {"format": 1, "instance": even, "schedule": {"pieces": pieces}, "cost": 1}
    assert verify(document | {"upper_bound": 1, "witness": {"kind": "trivial"}}).upper_bound == 1


def test_only_a_job_of_no_length_may_leave_out_a_copy():
    def without_pieces(time):
        instance = {"problem": "makespan", "machines": 2, "jobs": [{"time": time, "copies": 2}]}
        document = {"format": 1, "instance": instance, "schedule": {"pieces": []}, "cost": 0}
        return document | {"lower_bound": 0, "witness": {"kind": "zero"}}

    assert verify(without_pieces(0)).cost == 0
    with pytest.raises(InvalidCertificateError, match="wrong number of machines"):
        verify(without_pieces(1))


def test_bins_at_the_edges():
    assert check_bound(read_instance(bins(capacity="1/2")), {"kind": "dual-feasible"}) == 0
    witness = {"kind": "dual-feasible", "small": 2}
    assert check_bound(read_instance(bins(2, 2, 2, 1, 1, 1)), witness) == 2
