"""Each kind of witness for three-field problems and bins, on cases worked out on paper."""

from fractions import Fraction

import pytest

from schedverify.checker import InvalidCertificateError
from schedverify.checker.bounds import check_bound
from schedverify.checker.instances import read_instance
from schedverify.checker.three_field.relaxation import add_up
from tests.checker.test_three_field import instance

KEYS = {"r": "release", "q": "tail", "d": "due", "w": "weight"}


def job(time, **fields):
    return {"time": time} | {KEYS.get(key, key): value for key, value in fields.items()}


def window(head=0, tail=0, **more):
    return {"kind": "window", "head": head, "tail": tail, **more}


def of(kind, **keys):
    return {"kind": kind.replace("_", "-"), **keys}


def prices(until, amounts, **more):
    return of("time-prices", until=until, prices=amounts, **more)


TRIVIAL, BUSY, SHORTEST = of("trivial"), of("busy-times"), of("shortest-first")
THREE = instance("P2||Cmax", 3, 3, 3)
CUT = instance("P2|pmtn|Cmax", 3, 3, 3)
CHAIN = instance("P2|q,prec|Cmax", 2, 2, 2, job(3, q=1, after=[0, 1, 2]))
UNRELATED = instance("R2||Cmax", [2, 9], [2, 9], [2, 9])
ROUTES = [job([1, 2, 3, 4, 5], route=[1, 0, 1, 0, 1]), job([2, 7, 5], route=[1, 0, 1])]
SLOTS = instance("P2|slots|Cmax", 9, 1, 2, 3, 4, slots=3)
RUNS = instance("P2|r,q,contiguous|Cmax", *(job(p, r=1, q=2) for p in (1, 5, 2, 4)))
LINKED = [job(3, w=1, r=1, q=2), job(1, w=3, r=2, q=1, after=[0])]
LATE = instance("1||sum wU", job(2, d=3, w=4), job(2, d=3, w=6))
BINS = instance("bin-packing", 4, 4, 4, 4, 4, 7, 7, capacity=10)


@pytest.mark.parametrize(
    ("document", "witness", "expected"),
    [
        (CHAIN, TRIVIAL, 6),
        (THREE, of("zero"), 0),
        (instance("Q2|ready|Cmax", 6, speeds=[1, 3], ready=[4, 1]), TRIVIAL, 3),
        (instance("Q2||Cmax", 1, 1, 1, 1, speeds=["1/2", "3/2"]), window(), 2),
        (instance("Q2|M,ready|Cmax", [6, None], speeds=[2, 3], ready=[4, 1]), TRIVIAL, 7),
        (instance("P2|ready|sum L^2", 1, ready=[2, 3]), TRIVIAL, 13),
        (instance("1|r|Lmax", job(1, r=2, d=9)), TRIVIAL, -6),
        (CUT, window(), Fraction(9, 2)),
        (THREE, window(), 6),
        (instance("P2||Cmax", "1/2", "1/2", "1/2"), window(), 1),
        (instance("Q2||Cmax", 1, 1, 1, 1, speeds=[2, 3]), window(), Fraction(5, 6)),
        (instance("P2|ready|Cmax", 2, 2, 2, ready=[0, 1]), window(), 4),
        (instance("P2|pmtn,ready|Cmax", 1, 1, ready=[0, 9]), window(), 2),
        (instance("P2|r,pmtn|Cmax", 4, job(4, r=2), job(4, r=2)), window(2), 7),
        (instance("P2|q,pmtn|Cmax", 4, job(4, q=2), job(4, q=2), 1), window(0, 2), 7),
        (instance("1||Lmax", job(2, d=5), job(3, d=4), job(1, d=9)), window(0, -5), 0),
        (CHAIN, window(0, 4), 7),
        (UNRELATED, window(weights=[9, 2]), 5),
        (UNRELATED, window(weights=[1, 0], below=9), 6),
        (UNRELATED, window(weights=[1, 0], below=5), 5),
        (UNRELATED, window(below=2), 2),
        (
            instance("R2|r,q|Lmax", job([1, 4], r=1, q=2, d=3)),
            window(1, -1, weights=[1, 0], below=4),
            1,
        ),
        (instance("J2||Cmax", *ROUTES), window(1, 5, machine=0), 19),
        (instance("O2||Cmax", [1, 2], [3, 4], [1, 0]), window(machine=1), 6),
        (instance("F2|ready|Cmax", [1, 2], [1, 2], ready=[0, 5]), window(5, machine=1), 9),
        (instance("P2||Cmax", 5, 4, 3, 1), of("pigeonhole", jobs=[0, 1, 2]), 7),
        (RUNS, of("pigeonhole", jobs=[1, 2, 3]), 9),
        (SLOTS, of("pigeonhole", jobs=[0, 1, 2, 3, 4], beside=0), 10),
        (SLOTS, of("pigeonhole", jobs=[0, 1], beside=0), 9),
        (
            instance("P3|r,q,slots|Cmax", *[job(1, r=1, q=2)] * 6, slots=2),
            of("pigeonhole", jobs=[*range(6)], beside=3),
            5,
        ),
        (RUNS, of("neighbours", jobs=[3, 0, 1]), 9),
        (instance("1|r|sum C", 4, job(1, r=1)), SHORTEST, 7),
        (instance("1|r,q|sum F", job(4, q=3), job(1, r=1)), SHORTEST, 9),
        (instance("P2|r,pmtn|sum C", job(4, r=1), job(1, r=1), job(1, r=1)), SHORTEST, 9),
        (instance("1||sum T", job(1, d=9), job(3, d=0)), SHORTEST, 1),
        (instance("F2||sum C", [2, 1], [3, 1], [0, 1]), SHORTEST | {"machine": 0}, 10),
        (instance("1||sum wC", job(2, w=1), job(1, w=3), 0), BUSY, 6),
        (instance("P2|pmtn|sum C", 2, 2, 2), BUSY, Fraction(15, 2)),
        (instance("P2|r,pmtn|sum wF", job(4, r=1), job(2, r=2, w=3)), BUSY, Fraction(8, 1)),
        (instance("1|q|sum T", job(2, d=1, q=3), job(3, d=9)), BUSY, 0),
        (instance("1|q|sum T", job(2, d=1, q=3), job(3, d=9)), BUSY | {"without": [1]}, 4),
        (instance("1|q|sum C", job(2, q=3), 3), BUSY | {"without": [0]}, 8),
        (instance("F2||sum C", [2, 1], [3, 1]), BUSY | {"machine": 0}, 9),
        (instance("1|r,q,prec|sum wC", *LINKED), BUSY | {"links": [[0, 1, 2]]}, 24),
        (instance("1|r,q,prec|sum wF", *LINKED), BUSY | {"links": [[0, 1, 3]]}, 17),
        (LATE, prices([3], [2]), 2),
        (LATE, prices([3], [9], scale=2), 0),
        (instance("1||sum T", job(2, d=2), job(2, d=2)), prices([2], [1]), 2),
        (instance("1|q|sum C", job(2, q=1), job(2, q=1)), prices([2], [2], scale=2), 8),
        (instance("1|pmtn|sum T", job(3, d=3), job(3, d=3)), prices([4], [1], scale=3), 3),
        (
            instance("1|pmtn|sum T", job(3, d=3), job(3, d=3), job(1, d=9)),
            prices([4], [1], scale=3),
            1,
        ),
        (instance("P2|ready|sum C", 2, 2, ready=[0, 2]), prices([2], [1]), 6),
        (instance("R2||sum C", [2, 9], [2, 9]), prices([2], [1], weights=[1, 0]), 6),
        (instance("F2||sum C", [2, 1], [2, 1]), prices([2], [1], machine=0), 8),
        (instance("P2||Cmin", 9, 1, 1), TRIVIAL, 5),
        (instance("P2||Cmin", 9, 1, 1), of("average-load", without=[0]), 2),
        (
            instance("Q2|ready|Cmin", 9, 4, speeds=[1, 2], ready=[0, 1]),
            of("average-load", without=[0]),
            6,
        ),
        (
            instance("R2|pmtn|Cmin", [1, 4], [2, 1]),
            of("average-load", weights=[2, 1]),
            Fraction(8, 3),
        ),
        (instance("P2||sum L^2", 9, 1, 1), of("tangents", weights=[2, 2]), 85),
        (instance("P2||sum L^2", 2, 2, 2), of("tangents", weights=[3, 3]), 20),
        (instance("P2|pmtn|sum L^2", 9, 1, 1), of("tangents", weights=[2, 2]), 36),
        (instance("P2||sum L^2", 1), of("tangents", weights=[9, 9]), 0),
        (
            instance("Q2|ready|sum L^2", 2, speeds=[1, 2], ready=[2, 1]),
            of("tangents", weights=[2, 2]),
            8,
        ),
        (BINS, of("dual-feasible"), 4),
        (BINS, of("dual-feasible", small=4), 4),
        (BINS, of("dual-feasible", parts=2), 5),
        (instance("bin-packing", 7, 7, 7, 4, capacity=10), of("dual-feasible", small=4), 4),
        (instance("bin-packing", 6, 4, 6, 4, capacity=10), of("dual-feasible", small=4), 2),
        (instance("bin-packing", 6, 6, 5, 5, 4, capacity=10), of("dual-feasible", small=5), 3),
        (instance("bin-packing", *[2] * 7, capacity=6), of("dual-feasible", parts=2), 3),
        (instance("bin-packing", 0, 0, capacity=1), of("dual-feasible"), 1),
        (instance("bin-packing", capacity=1), of("dual-feasible"), 0),
    ],
)
def test_bounds(document, witness, expected):
    read = read_instance(document)
    assert check_bound(read, witness) == expected
    with pytest.raises(InvalidCertificateError, match="unknown key 'x'"):
        check_bound(read, witness | {"x": 0})


@pytest.mark.parametrize(
    ("document", "witness", "reason"),
    [
        (THREE, BUSY, "no witness of kind 'busy-times'"),
        (THREE, of("dual-feasible"), "no witness of kind"),
        (BINS, window(), "no witness of kind"),
        (instance("1||sum wC", 1), SHORTEST, "no witness of kind"),
        (instance("P2||Cmin", 1), of("zero"), "no witness of kind"),
        (THREE, window(3), "no work must be done"),
        (THREE, window(weights=[0, 0]), "every weight is 0"),
        (THREE, window(weights=[2, -1]), "a weight is negative"),
        (THREE, window(machine=0), "unknown key 'machine'"),
        (instance("O2||Cmax", [1, 1]), window(), "the machine is not"),
        (instance("O2||Cmax", [1, 1]), window(machine=0, below=1), "in one piece"),
        (CUT, window(below=9), "in one piece"),
        (CUT, of("pigeonhole", jobs=[0, 1, 2]), "in one piece"),
        (THREE, of("pigeonhole", jobs=[]), "no job is listed"),
        (THREE, of("pigeonhole", jobs=[0, 0]), "repeated"),
        (THREE, of("pigeonhole", jobs=[0], beside=0), "unknown key 'beside'"),
        (SLOTS, of("pigeonhole", jobs=[1], beside=0), "is not listed"),
        (THREE, of("neighbours", jobs=[0, 1, 2]), "need not take neighbours"),
        (RUNS, of("neighbours", jobs=[0, 3]), "too few"),
        (instance("1|r,q,prec|sum wC", *LINKED), BUSY | {"links": [[1, 0, 1]]}, "not after"),
        (instance("1|r,q,prec|sum wC", *LINKED), BUSY | {"links": [[0, 1, 4]]}, "more than"),
        (instance("1|prec|sum T"), BUSY | {"links": []}, "links need"),
        (LATE, prices([3, 3], [1, 1]), "do not rise"),
        (LATE, prices([3], [1, 1]), "of 1 entries"),
        (LATE, prices([3], [1], scale=0), "the scale is 0"),
        (instance("P2|pmtn|Cmin", 9), of("average-load", without=[0]), "may be cut"),
        (instance("P2||Cmin", 9, 9), of("average-load", without=[0, 1]), "no machine is left"),
        (BINS, of("dual-feasible", small="11/2"), "above half"),
        (BINS, of("dual-feasible", parts=0), "parts is not"),
    ],
)
def test_refused_witnesses(document, witness, reason):
    with pytest.raises(InvalidCertificateError, match=reason):
        check_bound(read_instance(document), witness)


def test_a_long_sum_is_rounded_down():
    assert add_up([Fraction(1, 2**127), 1]) == 1 + Fraction(1, 2**127)
    assert add_up([Fraction(1, 2**128), Fraction(1, 2)]) == Fraction(1, 2)
    third = Fraction(1, 3) + Fraction(1, 2**128)
    assert add_up([third]) == Fraction(2**64 // 3, 2**64)
