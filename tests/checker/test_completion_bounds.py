import random
from fractions import Fraction
from itertools import combinations, permutations, product

import pytest

from schedverify.checker import InvalidCertificateError, completion_bounds
from schedverify.core.judging import certified_bound
from schedverify.exact.numbers import to_json
from schedverify.problems.weighted_completion.instance import WeightedCompletion

PAIR = WeightedCompletion(2, ((1, 1), (2, 2), (3, 3)), ((1, 1), (2, 2), (3, 3)))
DUAL = {"kind": "configurations", "prices": [3, 7, 12], "profits": [3, 3]}


def random_instance(source):
    machines = source.randint(1, 3)

    def row():
        return [Fraction(source.randint(0, 6), source.randint(1, 2)) for _ in range(machines)]

    times = [row() for _ in range(source.randint(1, 4))]
    for entries in times:
        if machines > 1 and source.random() < 0.3:
            entries[source.randrange(machines)] = None
    return WeightedCompletion(
        machines, tuple(map(tuple, times)), tuple(tuple(row()) for _ in times)
    )


def cheapest_order(instance, machine, jobs):
    return min(
        sum(
            instance.weights[job][machine] * instance.times[earlier][machine]
            for place, job in enumerate(order)
            for earlier in order[: place + 1]
        )
        for order in permutations(jobs)
    )


def least_cost(instance):
    return min(
        sum(
            cheapest_order(instance, machine, [j for j in instance.jobs if chosen[j] == machine])
            for machine in range(instance.machines)
        )
        for chosen in product(*instance.allowed)
    )


def largest_profit(instance, machine, prices):
    able = [job for job in instance.jobs if machine in instance.allowed[job]]
    return max(
        sum(prices[job] for job in jobs) - cheapest_order(instance, machine, jobs)
        for size in range(len(able) + 1)
        for jobs in combinations(able, size)
    )


def dual(prices, profits, **rest):
    lists = {"prices": list(map(to_json, prices)), "profits": list(map(to_json, profits))}
    return {"kind": "configurations", **lists, **rest}


def test_a_dual_that_one_configuration_violates_is_refused():
    assert certified_bound(PAIR, DUAL) == 16 == least_cost(PAIR)
    # Of the eight sets, only the long job alone now earns more than 3.
    with pytest.raises(InvalidCertificateError, match="machine 0 violates"):
        certified_bound(PAIR, DUAL | {"prices": [3, 7, "12.000000000000000001"]})


def test_the_dynamic_program_finds_exactly_the_largest_profit(scale):
    source = random.Random(1)
    for _ in range(60 * scale):
        instance = random_instance(source)
        prices = [Fraction(source.randint(-10, 120), 3) for _ in instance.jobs]
        profits = [largest_profit(instance, i, prices) for i in range(instance.machines)]
        assert certified_bound(instance, dual(prices, profits)) <= least_cost(instance)
        profits[source.randrange(instance.machines)] -= Fraction(1, 10**9)
        with pytest.raises(InvalidCertificateError, match="violates"):
            certified_bound(instance, dual(prices, profits))


def test_no_forgery_passes_the_optimum(scale):
    source = random.Random(2)
    accepted = 0
    for _ in range(40 * scale):
        instance = random_instance(source)
        best = least_cost(instance)
        for _ in range(8):
            prices = [source.randint(0, 12) for _ in instance.jobs]
            profits = [source.randint(-1, 12) for _ in range(instance.machines)]
            jobs = source.sample(instance.jobs, source.randint(0, instance.tasks))
            for witness in (
                dual(prices, profits, unit=source.choice(["1/3", 1, 2])),
                {"kind": "smith-order", "jobs": jobs},
            ):
                try:
                    assert certified_bound(instance, witness) <= best
                    accepted += 1
                except InvalidCertificateError:
                    pass
    assert accepted > 100


def test_smith_order_is_eastman_even_and_isaacs_bound():
    one_machine, own = 25, 14
    expected = Fraction(one_machine, 2) + Fraction(own, 4)
    assert certified_bound(PAIR, {"kind": "smith-order", "jobs": [2, 0, 1]}) == expected


@pytest.mark.parametrize(
    "witness",
    [
        DUAL | {"prices": [3, 7]},
        DUAL | {"prices": [3, 7, 12.0]},
        DUAL | {"profits": None},
        DUAL | {"prices": [0, 0, 0], "profits": [-1, 0]},
        DUAL | {"unit": 0},
        DUAL | {"unit": -1},
        DUAL | {"deadline": 3},
        {"kind": "smith-order", "jobs": [0, 0]},
        {"kind": "smith-order", "jobs": [3]},
        {"kind": "smith-order"},
    ],
)
def test_malformed_witnesses_are_refused(witness):
    with pytest.raises(InvalidCertificateError):
        certified_bound(PAIR, witness)


def test_jobs_out_of_smith_order_are_refused():
    instance = WeightedCompletion(1, ((1,), (5,)))
    with pytest.raises(InvalidCertificateError, match="Smith"):
        certified_bound(instance, {"kind": "smith-order", "jobs": [1, 0]})


def test_a_dual_with_too_many_states_is_refused(monkeypatch):
    monkeypatch.setattr(completion_bounds, "MAX_STATES", 1000)
    times = tuple((2**k,) for k in range(60))
    instance = WeightedCompletion(1, times, times)
    with pytest.raises(InvalidCertificateError, match="too costly"):
        certified_bound(instance, dual([2 ** (70 + k) for k in range(60)], [2**200]))
