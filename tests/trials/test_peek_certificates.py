"""The certificate of a peek: honest ones pass, and none passes for a lawful algorithm."""

import copy
from fractions import Fraction
from itertools import combinations, product

import pytest

from schedverify import InvalidCertificateError, check, instance_from_json, rates, run, verify
from schedverify.core.judging import shown
from schedverify.papers.textbook import rules


@rates
def least_left(alive, done, p):
    return {min(alive, key=lambda job: p[job] - done[job]): 1}


@rates
def random_job(alive, chance):
    return {chance.choose(alive): 1}


def shuffled(p, chance):
    return {"order": chance.shuffle(range(len(p)))}


def first_come(r):
    return {"priority": sorted(range(len(r)), key=r.__getitem__)}


def jobs(problem, times, releases=(), **shared):
    listed = [{"time": time} for time in times]
    for job, release in zip(listed, releases, strict=False):
        job["release"] = release
    return {"problem": problem, "jobs": listed, **shared}


HONEST = {
    "list": (jobs("P2|online|Cmax", [1, 1, 2]), "lpt", {}),
    "bins": (jobs("bin-packing", [2, 1, 3], capacity=4), "ffd", {"online": True}),
    "chance": (jobs("P2|online|Cmax", [1, 1, 1]), shuffled, {}),
    "time": (jobs("1|online,r|sum C", [3, 1], [0, 1]), rules.shortest_first, {}),
    "lengths": (jobs("1|pmtn|sum C", [2, 3]), least_left, {"non_clairvoyant": True, "speed": 2}),
}


@pytest.fixture(scope="module")
def honest():
    return {
        name: check(instance, algorithm, **flags).certificate
        for name, (instance, algorithm, flags) in HONEST.items()
    }


@pytest.mark.parametrize("name", HONEST)
def test_a_peek_is_certified(honest, name):
    assert verify(honest[name]).rule == ("non-clairvoyant" if name == "lengths" else "online")


def _same_run(certificate):
    certificate["peek"].update({key: certificate[key] for key in ("instance", "schedule", "cost")})


@pytest.mark.parametrize(
    ("name", "forge"),
    [
        ("list", lambda c: c["peek"].update(until_job=3)),
        ("list", lambda c: c["peek"].update(until_job=1)),
        ("list", lambda c: c["peek"].update(until_job=True)),
        ("list", lambda c: c["peek"].update(until_time=1)),
        ("list", lambda c: c["peek"].update(until_time=c["peek"].pop("until_job"))),
        ("list", lambda c: c["peek"].update(rule="non-clairvoyant")),
        ("list", lambda c: c["peek"].update(cost="9")),
        ("list", lambda c: c["peek"]["schedule"]["pieces"].pop()),
        ("list", lambda c: c["peek"]["instance"].update(problem="P|online|Cmax", machines=3)),
        ("list", lambda c: c.update(peek=[])),
        ("list", lambda c: c.update(format=2)),
        ("list", _same_run),
        ("bins", lambda c: c["peek"]["instance"].update(capacity=9)),
        ("bins", lambda c: c["peek"].update(until_time=c["peek"].pop("until_job"))),
        ("chance", lambda c: c["peek"]["outcomes"].pop()),
        ("time", lambda c: c["peek"].update(until_time=9)),
        ("time", lambda c: c["peek"].update(until_time=0)),
        ("time", lambda c: c["peek"].update(until_job=c["peek"].pop("until_time"))),
        ("time", lambda c: c["peek"].update(rule="honest")),
        ("lengths", lambda c: c["peek"].update(rule="online")),
        ("lengths", _same_run),
    ],
)
def test_a_forged_peek_is_refused(honest, name, forge):
    forged = copy.deepcopy(honest[name])
    forge(forged)
    with pytest.raises(InvalidCertificateError):
        verify(forged)


@pytest.mark.parametrize(
    ("algorithm", "problem", "shared", "rule"),
    [
        (rules.given_order, "P2||Cmax", {}, "online"),
        (rules.random_machines, "P2||Cmax", {}, "online"),
        (rules.next_fit, "bin-packing", {"capacity": 3}, "online"),
        (least_left, "1|r,pmtn|sum C", {}, "online"),
        (rules.least_done, "1|r,pmtn|sum C", {}, "non-clairvoyant"),
        (random_job, "1|pmtn|sum C", {}, "non-clairvoyant"),
        (first_come, "Q|r|sum C", {"machines": 1, "speeds": [2]}, "non-clairvoyant"),
    ],
)
def test_no_two_runs_of_a_lawful_rule_make_a_certificate(algorithm, problem, shared, rule):
    is_timed, runs = "r" in problem or rule != "online", []
    dates = [(0, 0), (0, 1), (2, 0)] if "|r" in problem else [()]
    for times, releases in product([(1,), *product((1, 2), repeat=2), (2, 1, 2), (2, 3, 1)], dates):
        instance = instance_from_json(jobs(problem, times, releases, **shared))
        found = run(algorithm, instance)
        runs.append(
            {"instance": instance.to_json(), **shown(instance, found.draws or found.schedule)}
        )
    moments = [{"until_time": str(Fraction(t, 2))} for t in (1, 2, 4, 20)]
    for (first, second), moment in product(
        combinations(runs, 2), moments if is_timed else [{"until_job": 1}, {"until_job": 2}]
    ):
        with pytest.raises(InvalidCertificateError, match=r"agree|differ|apart|until_job"):
            verify({"format": 1, **first, "peek": {"rule": rule, **moment, **second}})
