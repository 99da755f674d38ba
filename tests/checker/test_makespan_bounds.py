import random
from fractions import Fraction

import pytest

from schedverify.checker import InvalidCertificateError
from schedverify.core.judging import certified_bound
from schedverify.problems.makespan.instance import Makespan
from tests.oracles import enumerated_optimum, random_instance

THREE_TWOS = Makespan(2, ((2, 2),) * 3)


def deadline(limit, weights):
    return {"kind": "deadline", "deadline": limit, "weights": weights}


def pigeonhole(jobs, **more):
    return {"kind": "pigeonhole", "jobs": jobs, **more}


@pytest.mark.parametrize(
    ("instance", "witness", "bound"),
    [
        (THREE_TWOS, deadline(2, [1, 1]), 4),
        (THREE_TWOS, deadline("5/2", [1, 1]), 4),
        (THREE_TWOS, deadline(1, [0, 0]), 2),
        (THREE_TWOS, pigeonhole([0, 1, 2]), 4),
        (THREE_TWOS, pigeonhole([]), 0),
        (THREE_TWOS, pigeonhole([0, 1, 2], doubled=3), 4),
        (Makespan(2, ((5, 5), (3, 3), (3, 3), (3, 3))), pigeonhole([0, 1, 2, 3]), 6),
        (Makespan(2, ((5, 5), (3, 3), (3, 3), (3, 3))), pigeonhole([0, 1, 2, 3], doubled=1), 8),
        (Makespan(2, ((7, 7), (3, 3), (3, 3), (3, 3))), pigeonhole([0, 1, 2, 3], doubled=1), 9),
        (Makespan(1, ((Fraction(1, 2),), (Fraction(1, 3),))), deadline("2/3", [1]), Fraction(5, 6)),
        (Makespan(2, ((1, 9),), (2,)), deadline(8, [1, 0]), 9),
        (Makespan(2, ((1, 9), (1, 9), (1, 9))), deadline(2, [1, 0]), 3),
        (Makespan(3, ((5, 5, 5), (4, 4, 4)), (2, 2)), pigeonhole([0, 1]), 9),
    ],
)
def test_known_bounds(instance, witness, bound):
    assert certified_bound(instance, witness) == bound


@pytest.mark.parametrize(
    "witness",
    [
        deadline(3, [1, 1]),
        deadline(2, [0, 0]),
        deadline(2, [1, 0]),
        deadline(9, [-1, -1]),
        deadline(-1, [1, 1]),
        deadline(2, [1]),
        deadline(2.0, [1, 1]),
        deadline(2, None),
        {"kind": "deadline", "deadline": 2},
        pigeonhole([0, 0, 0, 0, 0]),
        pigeonhole([3]),
        pigeonhole([-1]),
        pigeonhole("012"),
        pigeonhole([0, 1], doubled=3),
        pigeonhole([0, 1], doubled=-1),
        pigeonhole([0, 1], doubled=True),
    ],
)
def test_bad_witnesses_are_refused(witness):
    with pytest.raises(InvalidCertificateError):
        certified_bound(THREE_TWOS, witness)


@pytest.mark.parametrize("times", [(), ((0, 0),)])
def test_no_deadline_is_refused_without_work(times):
    with pytest.raises(InvalidCertificateError):
        certified_bound(Makespan(2, times), deadline(0, [1, 1]))


def test_no_forged_witness_exceeds_the_optimum(scale):
    rng = random.Random(0)
    accepted = refused = 0
    for _ in range(150 * scale):
        instance = random_instance("makespan", rng)
        best = enumerated_optimum(instance)
        for factor in (0, Fraction(1, 2), Fraction(9, 10), Fraction(99, 100), 1, 2):
            weights = [rng.choice((0, 1, 1, 2, "1/3")) for _ in range(instance.machines)]
            jobs = rng.sample(range(instance.tasks), rng.randint(0, instance.tasks))
            assert certified_bound(instance, pigeonhole(jobs)) <= best
            assert certified_bound(instance, pigeonhole(jobs, doubled=len(jobs) // 2)) <= best
            try:
                bound = certified_bound(instance, deadline(str(best * factor), weights))
            except InvalidCertificateError:
                refused += 1
            else:
                accepted += 1
                assert best * factor < bound <= best
    assert min(accepted, refused) > 100
