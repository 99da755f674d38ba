"""A problem with two names has one optimum, and the same bounds, algorithms, claims and answers."""

from fractions import Fraction
from random import Random

import pytest

import schedverify as sv
from schedverify.checker import InvalidCertificateError, verify
from schedverify.claims.algorithm import Run
from schedverify.commands.bracket import Bracket
from schedverify.core.catalogue import instance_from_json
from schedverify.core.judging import certified_bound, cost, infeasibilities, schedule_from_json
from schedverify.errors import AmbiguousAnswerError, NotApplicableError
from schedverify.papers import catalogue

NAMES = [
    ("makespan", "P||Cmax"),
    ("makespan", "R||Cmax"),
    ("weighted-completion", "P||sum wC"),
    ("weighted-completion", "R||sum wC"),
]


def make(problem, times, machines=2, **columns):
    jobs = [
        {"time": time} | {key: values[job] for key, values in columns.items()}
        for job, time in enumerate(times)
    ]
    return instance_from_json({"problem": problem, "machines": machines, "jobs": jobs})


def twins(names, seed):
    random = Random(seed)
    machines, jobs = random.randint(2, 3), range(random.randint(4, 7))

    def time():
        if names[1][0] == "P":
            return random.randint(1, 9)
        return [random.choice([None, "5/2", *range(1, 9)]) for _ in range(machines - 1)] + [7]

    times = [time() for _ in jobs]
    weights = {"weight": [random.randint(1, 5) for _ in jobs]} if "wC" in names[1] else {}
    return [make(name, times, machines, **weights) for name in names]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("names", NAMES, ids=str)
def test_both_names_have_the_same_optimum_and_bounds(names, seed):
    found = []
    for instance in twins(names, seed):
        schedule = schedule_from_json(instance, {"order": list(instance.jobs)})
        bracket = Bracket(Run(instance, schedule, None), "as listed")
        bracket.raise_bound()
        assert not bracket.notes
        assert verify(bracket.certificate()).lower_bound == bracket.limit
        found.append((cost(instance, schedule), bracket.limit, sv.optimum(instance).cost))
    assert found[0] == found[1]
    assert found[0][1] <= found[0][2]


@pytest.mark.parametrize("names", NAMES, ids=str)
def test_both_names_have_the_same_algorithms_and_claims(names):
    ours = {one.name for one in catalogue.algorithms(names[1])} - {"local-search"}
    ours -= {"list", "lpt", "wspt"} if names[1][0] == "R" else set()
    assert len(ours) >= 3
    assert ours <= {one.name for one in catalogue.algorithms(names[0])}
    # In the notation, these two are short for the textbook's rules.
    for name in sorted(ours - {"list", "lpt"}):
        results = [sv.check(instance, algorithm=name) for instance in twins(names, 0)]
        first, second = (
            (one.verdict, one.cost, one.algorithm_bound, {claim.id for claim in one.claims})
            for one in results
        )
        assert first == second, name
        assert verify(results[1].certificate).cost == first[1]


def test_a_papers_claims_are_checked_under_the_other_name():
    result = sv.check(make("R||Cmax", [[1, 2], [2, 1], [2, 2]]), algorithm="open-cycles")
    assert any(claim.id.startswith("azar/") for claim in result.claims)
    result = sv.check(make("weighted-completion", [3, 1, 2]), algorithm="spt")
    assert result.cost == 7
    assert any(claim.id.startswith("textbook/") for claim in result.claims)


def test_machines_with_speeds_have_the_algorithms_of_unrelated_ones():
    jobs = [{"time": time} for time in (3, 3, 4)]
    document = {"problem": "Q||Cmax", "machines": 2, "speeds": [1, 3], "jobs": jobs}
    result = sv.check(instance_from_json(document), algorithm="open-cycles", exact=True)
    assert (result.verdict, result.optimum) == ("holds", 3)
    assert Fraction(5, 2) <= result.algorithm_bound <= 3


def test_an_algorithm_declines_what_its_own_problem_cannot_state():
    with pytest.raises(NotApplicableError, match="multifit needs identical machines"):
        sv.check(make("makespan", [[1, 2], [2, 1]]), algorithm="multifit")


@pytest.mark.parametrize("names", NAMES, ids=str)
@pytest.mark.parametrize(
    "answer",
    [
        [[2, 0], [1]],
        [[0, 1, 2], []],
        {"groups": [[2], [1, 0]]},
        {"order": [2, 0, 1]},
        {"priority": [1, 2, 0]},
        {"assignment": [1, 0, 1]},
    ],
    ids=str,
)
def test_an_answer_is_read_alike(names, answer):
    times = [4, 2, 1] if names[1][0] == "P" else [[4, 3], [2, 5], [1, 1]]
    first, second = (schedule_from_json(make(name, times), answer) for name in names)
    assert sorted(first.pieces) == sorted(second.pieces)


def test_lists_of_machines_are_still_an_assignment_unless_they_could_be_groups():
    instance = make("makespan", [[1, 9, 9], [9, 1, 9], [9, 9, 1]], 3)
    assert cost(instance, schedule_from_json(instance, [[0], [1], [1]])) == 10
    with pytest.raises(AmbiguousAnswerError, match="groups"):
        schedule_from_json(instance, [[1], [2], [0]])
    copied = make("makespan", [1, 2], 3, copies=[2, 1])
    for answer in ([[0, 2], [1]], [[0], [1], [0]]):
        assert not infeasibilities(copied, schedule_from_json(copied, answer))


@pytest.mark.parametrize(
    ("instance", "problem"),
    [
        (make("makespan", [1, 2], copies=[2, 1]), "R||Cmax"),
        (make("makespan", [[1, 2]]), "P||Cmax"),
        (make("makespan", [1, 2]), "P||sum C"),
        (make("makespan", [1, 2]), "P1||Cmax"),
        (make("weighted-completion", [1, 2], weight=[[1, 2], 1]), "R||sum wC"),
        (make("weighted-completion", [1, 2], weight=[0, 1]), "P||sum C"),
        (make("P|pmtn|Cmax", [1, 1, 1]), "makespan"),
        (make("P|r|sum F", [1], release=[3]), "weighted-completion"),
        (make("P||Cmax", [1, 1]), "weighted-completion"),
        (make("O||Cmax", [[1, 1]]), "makespan"),
        (make("concurrent-shop", [1, 1]), "P||sum C"),
        (make("P||Cmax", [1, 1]), ["makespan"]),
    ],
)
def test_the_checker_refuses_a_false_reduction(instance, problem):
    witness = {"kind": "reduction", "problem": problem, "witness": {"kind": "trivial"}}
    with pytest.raises(InvalidCertificateError):
        certified_bound(instance, witness)
