"""No witness that the checker accepts, however it was made, may pass an enumerated optimum."""

import copy
import random
from contextlib import suppress
from fractions import Fraction
from itertools import islice, product

import pytest

from schedverify.checker import InvalidCertificateError, verify
from schedverify.checker.bounds import THREE_FIELD_KINDS as KINDS
from schedverify.checker.bounds import check_bound
from schedverify.checker.instances import read_instance
from schedverify.checker.schedules import check_schedule
from tests.checker import forging, tiny
from tests.checker.test_forgeries import ODD_VALUES

WHOLE_JOBS = {"environments": "1PPQR"}
PROBLEMS = {
    "pigeonhole": [WHOLE_JOBS, {"needs": ["slots"]}],
    "busy-times": [{}, {"needs": ["prec"]}],
    "neighbours": [{"needs": ["contiguous"]}],
}


def made_up(kind, document, rng):
    n, m = len(document["jobs"]), document["machines"]

    def jobs():
        return rng.sample(range(n), max(rng.randint(0, n), rng.randint(0, n)))

    def maybe(**keys):
        return {key: value for key, value in keys.items() if rng.random() < 0.4}

    def small():
        return rng.choice([0, 0, 1, 1, 2, 3, 5, "1/2", "5/2"])

    weights = rng.choice([[small()] * m, [small() for _ in range(m)]])
    shop = document["problem"][0] in tiny.SHOPS
    pool = {"machine": rng.randrange(m)} if shop else maybe(weights=weights)
    arcs = [[j, k] for k, job in enumerate(document["jobs"]) for j in job.get("after", [])]
    links = [
        [*arc, small()] for arc in rng.choices([*arcs, *arcs, jobs()[:2]], k=rng.randint(1, 2))
    ]
    until = sorted(rng.sample(range(1, 12), rng.randint(1, 5)))
    prices = sorted((rng.randint(0, 6) for _ in until), reverse=rng.random() < 0.8)
    return {"kind": kind} | {
        "window": pool
        | {"head": small(), "tail": rng.choice([small(), rng.randint(-9, 5)])}
        | maybe(below=rng.randint(-2, 12)),
        "pigeonhole": {"jobs": jobs()} | maybe(beside=rng.randrange(n)),
        "neighbours": {"jobs": jobs()},
        "shortest-first": pool,
        "busy-times": pool | maybe(without=jobs()[:1], links=links),
        "time-prices": pool | {"until": until, "prices": prices} | maybe(scale=rng.randint(1, 9)),
        "average-load": pool | maybe(without=jobs()[: rng.randint(1, 2)]),
        "tangents": {"weights": weights},
    }.get(kind, {})


def climb(instance, sign, start, rng):
    """The strongest bound that tampering with accepted witnesses reaches."""
    best = None
    for step in range(40):
        fresh = best is None or step < 12
        witness = start() if fresh else forging.tampered(best[1], rng)
        with suppress(InvalidCertificateError):
            bound = sign * check_bound(instance, witness)
            best = (bound, witness) if best is None or bound >= best[0] else best
    return best


@pytest.mark.parametrize("kind", KINDS)
def test_climbing_never_passes_the_optimum(kind, scale):
    rng, tight = random.Random(kind), 0
    for _ in range((10 if kind == "zero" else 70) * scale):
        choice = rng.choice(PROBLEMS.get(kind, [{}]))
        document = tiny.random_document(tiny.random_problem(rng, KINDS[kind][1], **choice), rng)
        optimum, sign = tiny.best_cost(document), -1 if "Cmin" in document["problem"] else 1
        best = climb(read_instance(document), sign, lambda: made_up(kind, document, rng), rng)  # noqa: B023
        if best and optimum is not None:
            assert best[0] <= sign * optimum, (document, best)
            tight += best[0] == sign * optimum != 0
    assert tight >= 3 or kind == "zero"


def test_enumerated_schedules_get_their_cost_and_no_forgery_beats_the_optimum(scale):
    rng, accepted = random.Random(0), 0
    for _ in range(150 * scale):
        document = tiny.random_document(tiny.random_problem(rng, never=["pmtn"]), rng)
        sign, instance = -1 if "Cmin" in document["problem"] else 1, read_instance(document)
        found = sorted(tiny.schedules(document), key=lambda pair: sign * pair[0])
        for cost, pieces in found[:2] + found[-1:]:
            assert check_schedule(instance, tiny.as_schedule(pieces)).cost == cost, document
        # The best schedules with one rule dropped are the forgeries most likely to slip through.
        for key in ("release", "after", "deadline", "ready", "slots", "contiguous", "prmu"):
            if (loose := _without(document, key)) == document:
                continue
            for cost, pieces in islice(tiny.schedules(loose), 200):
                with suppress(InvalidCertificateError):
                    cost = check_schedule(instance, tiny.as_schedule(pieces)).cost
                    assert found, (document, pieces)
                    assert sign * cost >= sign * found[0][0], (document, pieces)
        for _, pieces in found[:1] * 10:
            with suppress(InvalidCertificateError):
                forgery = forging.tampered(tiny.as_schedule(pieces), rng)
                assert sign * check_schedule(instance, forgery).cost >= sign * found[0][0]
                accepted += 1
    assert accepted >= 50


def _without(document, key):
    jobs = [{k: v for k, v in job.items() if k != key} for job in document["jobs"]]
    rest = {k: v for k, v in document.items() if k != key}
    return rest | {"problem": document["problem"].replace(key, ""), "jobs": jobs}


def fewest_bins(sizes, capacity):
    return min(
        len({*bins})
        for bins in product(*(range(j + 1) for j in range(len(sizes))))
        if all(sum(p for p, b in zip(sizes, bins, strict=True) if b == i) <= capacity for i in bins)
    )


def test_no_dual_feasible_function_passes_the_fewest_bins(scale):
    rng, above_the_total = random.Random(0), 0
    for _ in range(100 * scale):
        capacity = rng.choice([6, 10, 12])
        sizes = [rng.randint(0, capacity) for _ in range(rng.randint(0, 5))]
        jobs = [{"time": size} for size in sizes]
        instance = read_instance({"problem": "bin-packing", "capacity": capacity, "jobs": jobs})
        bounds = []
        for twice, parts in product(range(capacity + 3), range(5)):
            witness = {"kind": "dual-feasible", "small": str(Fraction(twice, 2))}
            with suppress(InvalidCertificateError):
                bounds.append(check_bound(instance, witness | ({"parts": parts} if parts else {})))
        assert max(bounds) <= fewest_bins(sizes, capacity), instance
        above_the_total += max(bounds) > bounds[0]
    assert above_the_total >= 3


@pytest.mark.parametrize("kind", KINDS)
def test_any_json_anywhere_ends_in_a_verdict(kind, scale):
    rng, tried = random.Random(kind), 0
    while tried < 2 * scale:
        choice = rng.choice(PROBLEMS.get(kind, [{}]))
        document = tiny.random_document(tiny.random_problem(rng, KINDS[kind][1], **choice), rng)
        cost, pieces = next(tiny.schedules(document), (None, None))
        if cost is None:
            continue
        tried += 1
        certificate = {
            "format": 1,
            "instance": document,
            "schedule": tiny.as_schedule(pieces),
            "upper_bound" if "Cmin" in document["problem"] else "lower_bound": str(cost),
            "cost": str(cost),
            "witness": made_up(kind, document, rng),
        }
        for holder, key in list(forging.places(certificate)):
            kept = holder[key]
            for value in rng.sample([*ODD_VALUES, 10**400, "1/" + "7" * 400], 6):
                holder[key] = copy.deepcopy(value)
                with suppress(InvalidCertificateError):
                    str(verify(certificate))
            holder[key] = kept
