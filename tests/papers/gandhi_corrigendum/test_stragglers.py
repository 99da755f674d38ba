import random

from schedverify import Migration, check, read_instance, run
from schedverify.core.judging import certified_bound
from schedverify.papers.gandhi_corrigendum.bounds import straggler_witness
from tests.oracles import enumerated_optimum, random_instance


def bound(instance):
    return certified_bound(instance, straggler_witness(run("greedy", instance)))


def test_jobs_that_share_a_machine_end_one_after_another():
    instance = Migration.build([("a", "m"), ("b", "m"), ("c", "m")], [1, 2, 3], weights={"m": 0})
    assert bound(instance) == 1 + 3 + 6


def test_the_bound_lies_between_the_loads_and_the_optimum(scale):
    rng = random.Random(2)
    for _ in range(100 * scale):
        instance = random_instance("migration", rng)
        loads = sum(
            weight * sum(instance.lengths[edge] for edge in edges)
            for weight, edges in zip(instance.weights, instance.incident, strict=True)
        )
        assert loads <= bound(instance) <= enumerated_optimum(instance)


def test_it_beats_the_papers_bound_on_taillards_4_by_4(public_data):
    path = public_data / "openshop" / "plain" / "ta4x4_1os.txt"
    result = check(read_instance(path, format="open-shop").instance, "lp-wait")
    assert result.algorithm_bound == 671 < result.lower_bound
