"""Whatever the checker accepts, enumeration and a naive reading of the rules must confirm.

With `pytest -s`, the run ends by printing its counts.
"""

import copy
from collections import Counter
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from examples.one_break import ONE_BREAK
from schedverify.checker import InvalidCertificateError, verify
from schedverify.checker.bounds import KINDS, check_bound
from schedverify.checker.instances import read_instance
from schedverify.checker.schedules import check_schedule
from schedverify.claims.algorithm import Run
from schedverify.core.catalogue import instance_from_json
from schedverify.core.judging import (
    cost,
    infeasibilities,
    schedule_from_json,
)
from schedverify.errors import InputError, LimitError
from schedverify.exact.numbers import to_json
from schedverify.formats.text import read_json
from schedverify.papers import catalogue
from tests.checker import forging, reference
from tests.checker.reference import exact
from tests.oracles import enumerated_optimum, random_instance

RELEASED = sorted((Path(__file__).parents[1] / "released" / "certificates").glob("*.json"))
PROBLEMS = list(dict.fromkeys(problem for problem, _ in KINDS))
RANDOMS = st.randoms(use_true_random=True)
FEWER = settings(max_examples=settings().max_examples // 5)

optimum = lru_cache(maxsize=256)(enumerated_optimum)


@pytest.fixture(scope="module")
def counts():
    counts = Counter()
    yield counts
    print("\n" + ", ".join(f"{count} {name}" for name, count in sorted(counts.items())))  # noqa: T201


def submit(certificate, counts):
    """Return the checker's statement, having confirmed it, or None where there is none."""
    with suppress(InputError):
        if not forging.is_enumerable(instance_from_json(certificate.get("instance"))):
            return None
    counts["forgeries"] += 1
    try:
        statement = verify(certificate)
    except InvalidCertificateError:
        return None
    counts["accepted"] += 1
    instance = instance_from_json(certificate["instance"])
    true_cost = reference.schedule_cost(instance, certificate["schedule"])
    assert statement.cost == true_cost == exact(certificate["cost"])
    assert statement.speed == exact(certificate["schedule"].get("speed", 1))
    assert statement.problem == instance.problem
    if "witness" in certificate:
        assert statement.lower_bound == exact(certificate["lower_bound"]) <= optimum(instance)
        counts["bounds at a positive optimum"] += statement.lower_bound == optimum(instance) > 0
    else:
        better = reference.schedule_cost(instance, certificate["better_schedule"])
        assert statement.better_cost == better == exact(certificate["better_cost"])
        assert better >= optimum(instance)
        assert true_cost > reference.ratio_from_above(certificate.get("ratio", 1)) * better
        counts["accepted refutations"] += 1
    return statement


def restated(certificate):
    """The certificate with the costs that the checker finds, and the largest bound it takes."""
    certificate = dict(certificate)
    with suppress(InvalidCertificateError, KeyError):
        instance = read_instance(certificate["instance"])
        certificate["cost"] = to_json(check_schedule(instance, certificate["schedule"]).cost)
        if "witness" in certificate:
            certificate["lower_bound"] = to_json(check_bound(instance, certificate["witness"]))
        else:
            better = check_schedule(instance, certificate["better_schedule"])
            certificate["better_cost"] = to_json(better.cost)
    return certificate


def started(instance, rng):
    schedule = forging.feasible_schedule(instance, rng)
    return {"format": 1, "instance": instance.to_json(), "schedule": schedule}


def forged(certificate, instance, rng):
    """One change to any part, to a schedule in particular, or to the whole instance."""
    part = rng.choice([*certificate, "instance", "schedule", "another", "witness", "witness"])
    if part == "another":
        problem = rng.choice([instance.problem] * 9 + [*PROBLEMS])
        return certificate | started(forging.enumerable_instance(problem, rng), rng)
    if part.endswith("schedule") and rng.random() < 0.7:
        return certificate | {part: forging.tampered_schedule(instance, certificate[part], rng)}
    if part not in certificate:
        return forging.tampered(certificate, rng)
    rest = {key: value for key, value in certificate.items() if key != part}
    return rest | forging.tampered({part: certificate[part]}, rng)


def attack(certificate, instance, rng, counts):
    for _ in range(12):
        forgery = forged(certificate, instance, rng)
        if rng.random() < 0.3:
            forgery = forging.tampered(forgery, rng)
        submit(forgery, counts)
        if (bolder := restated(forgery)) != forgery:
            submit(bolder, counts)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_forgeries_of_our_own_certificates(problem, counts):
    """Our bounds are often tight, so a change that the checker misses is likely to be false."""

    @FEWER
    @given(RANDOMS)
    def forge(rng):
        instance = forging.enumerable_instance(problem, rng)
        start = started(instance, rng)
        run = Run(instance, schedule_from_json(instance, start["schedule"]), None)
        for source in catalogue.bounds(problem):
            with suppress(LimitError):
                if witness := source.witness(run):
                    certificate = restated(start | {"witness": witness})
                    assert submit(certificate, counts)
                    attack(certificate, instance, rng, counts)

    before = counts["bounds at a positive optimum"]
    forge()
    assert counts["bounds at a positive optimum"] > before


@pytest.mark.parametrize(("problem", "kind"), KINDS)
def test_climbing_to_the_largest_bound_that_the_checker_takes(problem, kind, counts):
    @FEWER
    @given(RANDOMS)
    def climb(rng):
        instance = forging.enumerable_instance(problem, rng)
        if not instance.tasks:
            return
        start, best = started(instance, rng), None
        for step in range(30):
            if best is None or step < 5:
                witness = forging.made_up_witness(instance, kind, rng)
            elif kind != "configurations" and rng.random() < 0.3:
                witness = spliced(
                    best["witness"], forging.made_up_witness(instance, kind, rng), rng
                )
            else:
                witness = forging.tampered(best["witness"], rng)
            certificate = restated(start | {"witness": witness, "lower_bound": 0})
            statement = submit(certificate, counts)
            if statement and (best is None or statement.lower_bound >= exact(best["lower_bound"])):
                best = certificate
        if best:
            above = to_json(exact(best["lower_bound"]) + Fraction(1, 10**30))
            assert not submit(best | {"lower_bound": above}, counts)
            attack(best, instance, rng, counts)

    before = counts["accepted"]
    climb()
    assert counts["accepted"] > before


def spliced(witness, other, rng):
    key = rng.choice([*other])
    if type(other[key]) is list and rng.random() < 0.7:
        return witness | {key: witness.get(key, []) + other[key][:1]}
    return witness | {key: other[key]}


@pytest.mark.parametrize("problem", PROBLEMS)
def test_forged_refutations(problem, counts):
    @FEWER
    @given(RANDOMS)
    def forge(rng):
        instance = forging.enumerable_instance(problem, rng)
        better, *_, worse = sorted(
            (forging.feasible_schedule(instance, rng) for _ in range(5)),
            key=lambda schedule: reference.schedule_cost(instance, schedule),
        )
        certificate = restated(
            started(instance, rng) | {"schedule": worse, "better_schedule": better}
        )
        ratio = exact(certificate["cost"]) / (exact(certificate["better_cost"]) or 1)
        near = [ratio, ratio * Fraction(999, 1000), ratio + 1, -ratio, 0]
        surds = [f"{ratio - 1}+1/2*sqrt({c})" for c in (3, 4, 5)]
        surds += [f"{ratio + 2}-sqrt({c})" for c in (3, 4, 5)]
        for claimed in [*map(to_json, near), *surds]:
            submit(certificate | {"ratio": claimed}, counts)
        attack(certificate, instance, rng, counts)
        attack(certificate | {"ratio": to_json(near[1])}, instance, rng, counts)

    before = counts["accepted refutations"]
    forge()
    assert counts["accepted refutations"] > before


@pytest.mark.parametrize("problem", PROBLEMS)
def test_three_readings_of_a_forged_schedule_agree(problem, counts):
    @FEWER
    @given(RANDOMS)
    def forge(rng):
        instance = random_instance(problem, rng)
        document = forging.feasible_schedule(instance, rng)
        for _ in range(30):
            forgery = forging.tampered_schedule(instance, document, rng)
            expected = reference.schedule_cost(instance, forgery)
            schedule = schedule_from_json(instance, forgery)
            assert bool(infeasibilities(instance, schedule, schedule.speed)) == (expected is None)
            counts["schedules"] += 1
            if expected is None:
                with pytest.raises(InvalidCertificateError):
                    check_schedule(read_instance(instance.to_json()), forgery)
                continue
            checked = check_schedule(read_instance(instance.to_json()), forgery)
            assert checked.cost == cost(instance, schedule) == expected
            counts["feasible schedules"] += 1
            document = forgery

    before = counts["feasible schedules"]
    forge()
    assert counts["feasible schedules"] > before


ODD_VALUES = [
    *(None, True, False, 0, -1, 1.0, float("nan"), "", "time", "1/0", "2", "1e999", "\ud800"),
    *(Decimal("1.0"), Decimal("sNaN"), Decimal("1e999999"), [], {}, [[]], [None], [{}], [[], []]),
]
JSON = st.recursive(
    st.sampled_from(ODD_VALUES) | st.integers() | st.text("0123456789/.e-+*sqrt() ", max_size=9),
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.dictionaries(st.sampled_from(["kind", "id", "time", "ends", "x"]), inner, max_size=3)
    ),
    max_leaves=6,
)


def survives(certificate, counts):
    counts["malformed"] += 1
    with suppress(InvalidCertificateError):
        str(verify(certificate))


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.stem)
def test_any_json_anywhere_ends_in_a_verdict(path, counts, scale):
    certificate = read_json(path)
    places = list(forging.places(certificate))

    def put(position, value):
        holder, key = places[position]
        kept, holder[key] = holder[key], copy.deepcopy(value)
        try:
            survives(certificate, counts)
        finally:
            holder[key] = kept

    values = [*ODD_VALUES, 10**5000, -(10**5000), "1/" + "7" * 5000]
    for position in range(len(places)):
        for value in values if scale > 1 else values[position % 5 :: 5]:
            put(position, value)

    @FEWER
    @given(st.integers(0, len(places) - 1), JSON)
    def anything(position, value):
        put(position, value)
        survives(value, counts)

    anything()
    assert verify(certificate, ONE_BREAK if path.stem == "own-problem" else None)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_reader_and_the_checker_take_the_same_instances(problem, counts):
    spellings = [None, "time", "2", " 1 ", "+1", ".5", "2.", "4/2", Decimal("2.0"), "1e1000", True]

    @FEWER
    @given(RANDOMS)
    def compare(rng):
        original = random_instance(problem, rng).to_json()
        for _ in range(20):
            document = forging.tampered(original, rng)
            if rng.random() < 0.6:
                document = copy.deepcopy(original)
                holder, key = rng.choice(list(forging.places(document)))
                row = [holder[key]] * rng.randint(1, 3)
                holder[key] = rng.choice([*spellings, row, row])
            counts["instances"] += 1
            try:
                ours = instance_from_json(document)
            except InputError:
                with pytest.raises(InvalidCertificateError):
                    read_instance(document)
            else:
                assert meaning(read_instance(document)) == meaning(read_instance(ours.to_json()))

    compare()


def meaning(read):
    if hasattr(read, "edges"):
        return read
    jobs = [
        (
            [(i, time, job.weight_on(i)) for i, time in job.sizes.items()],
            (job.copies, job.release, set(job.after), job.jumps, job.whole_cost),
            [job.cost(end) for end in (0, 1, Fraction(7, 2), 10**21)],
        )
        for job in read.jobs
    ]
    return read.problem, read.machines, read.grid, jobs
