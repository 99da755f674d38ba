"""Problems that users declare, through every command."""

import ctypes
import json
import pickle
import random
import signal
from fractions import Fraction
from itertools import combinations, permutations
from pathlib import Path

import pytest
from hypothesis import given

from schedverify import (
    Algorithm,
    InputError,
    InvalidCertificateError,
    Paper,
    Problem,
    Run,
    Space,
    assert_conforms,
    audit_claims,
    check,
    hunt,
    instance_from_json,
    optimum,
    verify,
    worst,
)
from schedverify.core.catalogue import PROBLEMS
from schedverify.solvers.optimum.exact import offered_optimum
from schedverify.strategies import instances

EXAMPLES = Path(__file__).parents[2] / "examples"
BREAK = ["--problem", f"{EXAMPLES}/one_break.py:ONE_BREAK"]
WITNESS = {
    "problem": "one-break",
    "start": 15,
    "length": 1,
    "jobs": [{"p": p} for p in (1, 15, 15, 15)],
}


def loads(instance, assignment):
    return [
        sum(p for p, at in zip(instance.p, assignment, strict=True) if at == i)
        for i in range(instance.m)
    ]


def total_completion(instance, order):
    return sum(instance.p[job] * (len(order) - place) for place, job in enumerate(order))


def bins_used(instance, bins):
    return (
        None
        if any(sum(instance.p[j] for j in one) > instance.capacity for one in bins)
        else len(bins)
    )


def declared(**changes):
    return Problem(
        "mine", **{"jobs": ["p"], "solution": "order", "cost": total_completion} | changes
    )


def instance_of(problem, times, **shared):
    return instance_from_json({"problem": problem, **shared, "jobs": [{"p": p} for p in times]})


def shortest(p):
    return sorted(range(len(p)), key=p.__getitem__)


KINDS = {
    "order": (declared(), {}, 2 + 4 + 6 + 9 + 12),
    "assignment": (
        declared(solution="assignment", cost=lambda i, a: max(loads(i, a))),
        {"machines": 2},
        6,
    ),
    "maximised": (
        declared(solution="assignment", cost=lambda i, a: min(loads(i, a)), maximise=True),
        {"machines": 3},
        3,
    ),
    "groups": (
        declared(solution="groups", cost=lambda i, g: sum(total_completion(i, one) for one in g)),
        {"machines": 2},
        20,
    ),
    "bins": (declared(solution="groups", shared=["capacity"], cost=bins_used), {"capacity": 3}, 5),
    "subset": (
        declared(solution="subset", cost=lambda i, s: abs(sum(i.p[j] for j in s) - 11)),
        {},
        1,
    ),
    "listed": (
        declared(
            solution=lambda i: map(set, combinations(i.jobs, min(2, i.n))),
            cost=lambda i, s: sum(i.p[j] for j in s | s),
        ),
        {},
        4,
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_solution_has_its_optimum_and_conforms(kind):
    problem, shared, expected = KINDS[kind]
    result = check(instance_of(problem, [3, 3, 2, 2, 2], **shared), exact=True)
    assert (result.verdict, result.cost, result.optimum, result.lower_bound) == (
        "holds",
        expected,
        expected,
        None,
    )
    assert assert_conforms(problem, trials=12)


@pytest.mark.parametrize(
    "problem", [*PROBLEMS, "Q|r,prec|sum wT", "F2||Cmax", "P||Cmin", "1|deadline|Lmax"]
)
def test_our_problems_conform(problem, scale):
    assert assert_conforms(problem, trials=4 * scale)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"optimum": lambda i: list(i.jobs)}, "the optimum <lambda>"),
        ({"bounds": [lambda i: 2 * sum(i.p)]}, "the bound <lambda>"),
        ({"cost": lambda i, order: random.randrange(100)}, "cost|optimum"),
        ({"chart": lambda i, order: [(99, 0, 1)]}, "its chart"),
    ],
)
def test_the_conformance_suite_catches_a_planted_fault(changes, message):
    with pytest.raises(AssertionError, match=message):
        assert_conforms(declared(**changes))


def test_every_partition_into_bins_is_listed_once():
    problem = KINDS["bins"][0]
    listed = list(problem.solutions.every(instance_of(problem, [1] * 5, capacity=9)))
    assert len(listed) == len(set(listed)) == 52


def test_the_break_is_refuted_from_cold_and_its_certificate_needs_the_users_cost(cli, tmp_path):
    certificate, page = tmp_path / "c.json", tmp_path / "page.html"
    rule = ["--algorithm", f"{EXAMPLES}/one_break.py:shortest", "--ratio", "5/4", "--tasks", 4]
    done = cli(
        "hunt",
        *BREAK,
        *rule,
        "--trials",
        30000,
        "--certificate",
        certificate,
        "--html",
        page,
        "--json",
    )
    assert (done.code, done.json["verdict"]) == (1, "refuted")
    assert Fraction(done.json["ratio"]) > Fraction(5, 4)
    assert "one-break" in page.read_text()
    assert "your own cost" in cli("verify", certificate, *BREAK).out
    assert "--problem" in cli("verify", certificate).out
    forged = json.loads(certificate.read_text())
    forged["better_cost"] = "1"
    certificate.write_text(json.dumps(forged))
    assert cli("verify", certificate, *BREAK).code == 1


def test_check_judges_a_given_solution(cli, tmp_path):
    (tmp_path / "i.json").write_text(json.dumps(WITNESS))
    (tmp_path / "s.json").write_text('{"order": [0, 1, 2, 3]}')
    given = ["check", tmp_path / "i.json", *BREAK, "--schedule", tmp_path / "s.json", "--json"]
    done = cli(*given, "--ratio", "5/4")
    assert (done.code, done.json["cost"], done.json["better_cost"]) == (1, "139", "111")
    assert cli(*given, "--ratio", "9/7").code == 0
    assert cli(*given, "--ratio", "5/4", "--plus", "1/4").code == 0


def test_a_file_never_loads_the_code_that_it_names(cli, tmp_path):
    (tmp_path / "code.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    (tmp_path / "i.json").write_text(json.dumps({**WITNESS, "problem": f"{tmp_path}/code.py:X"}))
    assert cli("check", tmp_path / "i.json").code == 2
    assert not (tmp_path / "ran").exists()


def test_an_optimal_rule_is_verified_and_a_worse_one_is_not():
    space = Space.of(declared(), tasks=3, max_time=3)
    assert worst(shortest, space, ratio=1, trace=False).verdict == "verified"
    assert worst(lambda p: shortest(p)[::-1], space, ratio=1, trace=False).verdict == "refuted"


@pytest.mark.parametrize(
    ("ratio", "verdict"), [("1/2", "tested"), (2, "tested"), ("4/5", "refuted")]
)
def test_a_maximised_ratio_below_1_means_its_reciprocal(ratio, verdict):
    def greedy(p, m):
        load, chosen = [0] * m, []
        for time in p:
            chosen.append(load.index(min(load)))
            load[chosen[-1]] += time
        return chosen

    problem = KINDS["maximised"][0]
    result = hunt(greedy, Space.of(problem, machines=2, tasks=4), ratio=ratio, trials=200, jobs=2)
    assert result.verdict == verdict
    assert result.ratio == Fraction(result.better_cost, result.cost) > 1
    assert verify(result.certificate, problem).better_cost == result.better_cost
    with pytest.raises(InvalidCertificateError):
        verify({**result.certificate, "ratio": "3"}, problem)


def fails_on_three(instance, order):
    return 1 // (instance.n - 3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cost": fails_on_three}, r"ZeroDivisionError.*test_own_problems.py, line \d+"),
        ({"cost": lambda i, order: sum(i.p) / 3}, r"test_own_problems.py, line \d+.*float"),
        ({"cost": lambda i, order: i.q[0]}, "has no field 'q'"),
        ({"cost": lambda i, order: "5"}, "no number"),
        ({"optimum": lambda i: [0] * i.n}, "must return a feasible solution"),
        ({"optimum": lambda i: shortest(i.p)[::-1]}, "the optimum <lambda>"),
    ],
)
def test_a_fault_in_the_problem_refutes_no_algorithm(changes, message):
    with pytest.raises(InputError, match=message):
        hunt(shortest, Space.of(declared(**changes), tasks=4), ratio=1, trials=100)


def test_too_many_solutions_are_refused_at_once():
    with pytest.raises(InputError, match=r"too many to enumerate.*test_own_problems.py"):
        hunt(shortest, Space.of(declared(), tasks=12), trials=10)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"jobs": "p"}, "a list of names"),
        ({"jobs": ["p", "p"]}, "taken"),
        ({"shared": ["p"]}, "taken"),
        ({"jobs": {"p": (5, 1)}}, r"\(low, high\)"),
        ({"solution": "ordr"}, "did you mean 'order'"),
        ({"cost": lambda order: 0}, "must take the instance and a solution"),
    ],
)
def test_a_bad_declaration_says_what_is_wrong(changes, message):
    with pytest.raises(InputError, match=message):
        declared(**changes)


def test_a_mistake_in_a_file_names_its_line(cli, tmp_path):
    file = tmp_path / "mine.py"
    file.write_text(
        "from schedverify import Problem\n\nP = Problem('x', jobs=[], solution='order', cost=max)\n"
    )
    done = cli("hunt", "--problem", f"{file}:P", "--algorithm", "lpt")
    assert (done.code, "mine.py, line 3" in done.err) == (2, True)


def test_an_instance_with_no_feasible_solution_refutes_nothing():
    result = hunt(
        lambda p: [[job] for job in range(len(p))],
        Space.of(KINDS["bins"][0], tasks=3),
        ratio=3,
        trials=100,
    )
    assert (result.verdict, result.skipped > 0) == ("tested", True)
    assert (
        hunt(lambda p: [list(range(len(p)))], result.space, trials=100).reason.rule == "infeasible"
    )


def test_a_users_optimum_bounds_and_moves_take_a_hunt_beyond_enumeration():
    def double(fields, random):
        fields["p"][random.randrange(len(fields["p"]))] *= 2

    problem = declared(optimum=lambda i: shortest(i.p), bounds=[lambda i: sum(i.p)], moves=[double])
    result = hunt(
        lambda p: list(range(len(p))),
        Space.of(problem, tasks=20, min_tasks=15),
        ratio=2,
        trials=500,
    )
    assert (result.verdict, result.confirmed, result.instance.tasks) == ("refuted", False, 15)


RANGED = Problem(
    "ranged",
    jobs={"d": (-3, 2), "v": (0, None)},
    shared={"k": (30, 40)},
    solution="subset",
    cost=lambda i, s: len(s),
)


@given(instances(Space.of(RANGED, max_time=5)))
def test_the_strategy_keeps_to_the_declared_ranges(instance):
    assert set(instance.d) <= set(range(-3, 3))
    assert set(instance.v) <= set(range(6))
    assert 30 <= instance.k <= 40
    assert optimum(instance).cost == 0


def test_a_problem_is_made_again_in_a_process_that_lacks_it():
    problem = declared(cost=lambda i, order: i.p[order[0]])
    restore, (token, recipe) = problem.__reduce__()
    assert pickle.loads(pickle.dumps(problem)) is problem
    elsewhere = restore(token[::-1], recipe)
    assert elsewhere is not problem
    assert optimum(instance_of(elsewhere, [4, 2])).cost == 2


def as_listed(p):
    return list(range(len(p)))


def test_solutions_may_be_one_list_that_is_changed_in_place():
    def orders(instance):
        order = []
        for each in permutations(instance.jobs):
            order[:] = each
            yield order

    problem = Problem("in-place", jobs=["p"], solution=orders, cost=total_completion)
    result = worst(as_listed, Space.of(problem, tasks=2, max_time=3), ratio=1, trace=False)
    assert (result.verdict, result.ratio) == ("refuted", Fraction(7, 5))


def test_a_cost_that_raises_stop_iteration_does_not_end_the_list_of_solutions():
    def cost(instance, order):
        return total_completion(instance, order) + next(job for job in order[:1] if not job)

    problem = Problem("stopping", jobs=["p"], solution="order", cost=cost)
    with pytest.raises(InputError, match="raised StopIteration"):
        worst(as_listed, Space.of(problem, tasks=2, max_time=3), ratio=1, trace=False)


def test_a_hunt_forgets_the_optima_of_a_cost_that_has_changed_since():
    discount = [0]

    def cost(instance, order):
        return 10 - discount[0] * order[0]

    def listed(instance, ties):
        return Run(instance, problem.solutions.choice(as_listed(instance.p)), None)

    problem = Problem("changing", jobs=["p"], solution="order", cost=cost)
    algorithm = Algorithm("listed", problem.name, "", listed)
    space = Space.of(problem, tasks=2, max_time=2)
    for amount, verdict in (0, "tested"), (1, "refuted"):
        discount[0] = amount
        assert hunt(algorithm, space, ratio=1, trials=300, jobs=1).verdict == verdict


def test_an_audit_forgets_the_optima_of_a_cost_that_has_changed_since():
    is_reversed = [False]

    def cost(instance, order):
        total = sum((len(order) - place) * instance.p[job] for place, job in enumerate(order))
        return 1000 - total if is_reversed[0] else total

    def shortest_first(p):
        return sorted(range(len(p)), key=p.__getitem__)

    problem = Problem("changing", jobs=["p"], solution="order", cost=cost)
    space = Space.of(problem, tasks=3, max_time=2)
    for is_reversed[0], verdict in (False, "verified"), (True, "refuted"):
        assert worst(shortest_first, space, ratio=1).verdict == verdict
        paper = Paper("p")
        paper.guarantee("t", shortest_first, 1, space, trials=100, control=as_listed)
        assert audit_claims(paper, jobs=1).claims[0].verdict == verdict


def test_ctrl_c_works_after_an_optimum_whose_native_code_took_the_signal():
    def like_or_tools(instance):
        ctypes.CDLL(None).signal(signal.SIGINT, ctypes.c_void_p(signal.SIG_IGN))
        return list(instance.jobs)

    problem = Problem("any", jobs=["p"], solution="order", cost=lambda *_: 1, optimum=like_or_tools)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        offered_optimum(problem.read({"problem": "any", "jobs": [{"p": 1}]}))
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    finally:
        signal.signal(signal.SIGINT, before)


def test_a_cost_that_draws_gives_no_verdict():
    problem = Problem(
        "noisy", jobs=["p"], solution="order", cost=lambda *_: 1 + (random.random() < 1e-12)
    )
    result = hunt(as_listed, Space.of(problem, tasks=3), ratio=1, trials=20, jobs=1)
    assert (result.verdict, result.reason.rule) == ("unknown", "chance")
    assert "or the cost" in result.reason.message
