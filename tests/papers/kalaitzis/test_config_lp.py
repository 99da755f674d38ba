import json
import random
from collections import Counter
from fractions import Fraction
from itertools import combinations

import pytest

from schedverify import InputError, LimitError, NotApplicableError, check, read_instance, verify
from schedverify.claims.ties import Ties
from schedverify.core.judging import certified_bound
from schedverify.papers.classics.algorithms import WSPT
from schedverify.papers.classics.families import weighing_their_time
from schedverify.papers.kalaitzis.algorithms import CONFIG_LP, INDEPENDENT_ROUNDING
from schedverify.papers.kalaitzis.families import gap_instance
from schedverify.papers.kalaitzis.fractional import (
    configuration_cost,
    machine_costs,
    require_solution,
)
from schedverify.papers.kalaitzis.master import Master
from schedverify.papers.kalaitzis.relaxation import CONFIGURATION_DUAL, MAX_JOBS, solve_relaxation
from schedverify.problems.weighted_completion.instance import WeightedCompletion
from schedverify.solvers.lp import Infeasible, LinearProgram
from schedverify.trials.aims import GapAim
from schedverify.trials.reference import Witnessed

NUMBERS = {
    "zeros": lambda source: source.randint(0, 2),
    "small": lambda source: source.randint(1, 20),
    "fractions": lambda source: Fraction(source.randint(0, 9), source.randint(1, 7)),
    "large": lambda source: source.randint(1, 10**12),
    "far apart": lambda source: Fraction(10) ** source.choice([-40, 0, 1, 400]),
}


def lp_by_enumeration(instance, deadline=None):
    program = LinearProgram()
    for _ in instance.jobs:
        program.add_row({}, 1, 1)
    for machine in range(instance.machines):
        row = program.add_row({}, upper=1)
        able = [job for job in instance.jobs if machine in instance.allowed[job]]
        for jobs in (c for size in range(len(able) + 1) for c in combinations(able, size)):
            if deadline is None or sum(instance.times[j][machine] for j in jobs) <= deadline:
                cost = configuration_cost(instance, machine, jobs)
                program.add_variable(cost, column=dict.fromkeys((*jobs, row), 1))
    solved = program.solve()
    return None if isinstance(solved, Infeasible) else solved.objective


def random_instance(source, number, jobs, machines):
    identical, uniform, barring = (source.random() < 0.5 for _ in range(3))
    times, weights = [], []
    for _ in range(jobs):
        size, kept = number(source), source.randrange(machines)
        row = [size if identical else number(source) for _ in range(machines)]
        weights.append(tuple(row) if uniform else (number(source),) * machines)
        barred = [barring and i != kept and source.random() < 0.4 for i in range(machines)]
        times.append(tuple(None if bar else time for bar, time in zip(barred, row, strict=True)))
    return WeightedCompletion(machines, tuple(times), tuple(weights))


@pytest.mark.parametrize("kind", NUMBERS)
def test_the_witness_is_the_optimum_over_all_configurations(kind, scale):
    source = random.Random(kind)
    for _ in range(15 * scale):
        size = source.randint(0, 6), source.randint(1, 3)
        instance = random_instance(source, NUMBERS[kind], *size)
        run = CONFIG_LP.run(instance, Ties([source.randrange(2)]))
        require_solution(instance, run.details.relaxation.shares, None)
        expected = lp_by_enumeration(instance)
        assert certified_bound(instance, run.witness) == expected
        assert sum(run.details.fractional_costs) == expected


@pytest.mark.parametrize("kind", ["zeros", "small", "fractions"])
def test_a_deadline_is_refused_exactly_when_the_lp_has_no_solution(kind, scale):
    source, number = random.Random(kind), NUMBERS[kind]
    for _ in range(20 * scale):
        instance, deadline = random_instance(source, number, 5, 3), number(source) + number(source)
        expected = lp_by_enumeration(instance, deadline)
        if expected is None:
            with pytest.raises(NotApplicableError, match="no schedule meets the deadline"):
                CONFIG_LP.run(instance, deadline=deadline)
        else:
            run = CONFIG_LP.run(instance, deadline=deadline)
            require_solution(instance, run.details.relaxation.shares, deadline)
            assert sum(run.details.fractional_costs) == expected


def test_numbers_beyond_any_float_do_not_stall_a_deadline():
    tiny, huge = Fraction(1, 10**400), 10**400
    times = ((10, 1, 10, 10), (10, huge, 1, 10), (huge, tiny, 1, tiny), (huge, huge, 1, 10))
    weights = ((huge, tiny, 1, 1), (tiny, 1, tiny, huge), (huge, 1, tiny, huge), (10, tiny, 1, 10))
    instance = WeightedCompletion(4, times, weights)
    with pytest.raises(NotApplicableError, match="not even a fractional"):
        CONFIG_LP.run(instance, deadline=1)
    run = CONFIG_LP.run(instance, deadline=2)
    assert sum(run.details.fractional_costs) == lp_by_enumeration(instance, 2)


def test_a_deadline_certifies_no_bound_of_its_own_and_claims_no_ratio():
    # The deadline forces one job onto the machine where it weighs a hundred times as much.
    instance = WeightedCompletion(2, ((1, 1), (1, 1)), ((1, 100), (1, 100)))
    result = check(instance, settings={"deadline": 1})
    assert (result.verdict, result.cost, result.lower_bound) == ("holds", 101, 3)
    assert result.algorithm_bound is None
    claimed = {claim.id for claim in result.claims}
    assert "kalaitzis/bi-criteria" in claimed
    assert "kalaitzis/theorem-1.1" not in claimed


def test_the_command_explains_a_deadline_that_cannot_be_met(cli, tmp_path):
    path = tmp_path / "three.json"
    path.write_text(json.dumps(weighing_their_time(2, [2, 2, 2]).to_json()))
    done = cli("check", path, "--set", "deadline=3")
    assert done.code == 2
    assert "no schedule meets the deadline of 3" in done.err


def test_without_uniform_ratios_there_is_a_bound_but_no_guarantee():
    result = check(WeightedCompletion(2, ((3, 1), (4, 4), (2, 5))))
    assert (result.algorithm, result.cost, result.algorithm_bound) == ("config-lp", 8, 8)
    assert any("1.207 does not apply" in note for note in result.notes)
    names = {claim.id.removeprefix("kalaitzis/") for claim in result.claims}
    assert names == {"fractional-matching", "machine-loads", "marginals", "bucket-structure"}


@pytest.mark.parametrize("settings", [{}, {"deadline": 4}])
def test_no_ratio_to_the_optimum_is_claimed_from_a_given_solution(settings):
    crowded = [{"machine": 0, "jobs": [0, 1, 2, 3], "share": 1}]
    result = check(weighing_their_time(4, [1] * 4), settings={"fractional": crowded, **settings})
    assert (result.verdict, result.cost, result.lower_bound) == ("holds", 10, 4)
    claimed = {claim.id for claim in result.claims}
    assert "kalaitzis/theorem-4.1" in claimed
    assert not claimed & {"kalaitzis/theorem-1.1", "kalaitzis/bi-criteria"}


@pytest.mark.parametrize(("algorithm", "source"), [(CONFIG_LP, None), (WSPT, CONFIGURATION_DUAL)])
def test_only_an_exact_lp_shows_a_gap(algorithm, source, monkeypatch):
    def gap():
        return GapAim(algorithm, Witnessed(algorithm.name, source)).trial(gap_instance())

    assert gap().ratio == Fraction(13, 12)
    solve = Master.solve
    monkeypatch.setattr(Master, "solve", lambda master, _: solve(master, 1))
    with pytest.raises(LimitError, match="exactly"):
        gap()


def test_stabilised_generation_ends_at_a_certified_optimum():
    source = random.Random(0)
    instance = weighing_their_time(5, [source.randint(1, 50) for _ in range(30)])
    result = check(instance, "config-lp")
    assert result.verdict == "holds"
    assert Fraction(result.facts["fractional_cost"]) == result.algorithm_bound
    verify(result.certificate)


def test_very_large_times_are_rounded_down_for_the_lp_alone():
    source = random.Random(0)
    instance = weighing_their_time(3, [source.randint(1, 10**15) for _ in range(30)])
    run = CONFIG_LP.run(instance)
    assert "rounded down" in run.notes[0]
    assert not run.details.relaxation.optimal
    assert 1 <= Fraction(run.cost) / certified_bound(instance, run.witness) < Fraction(101, 100)
    assert run.rough


def test_with_very_large_times_only_a_loose_deadline_is_taken(monkeypatch):
    monkeypatch.setattr("schedverify.papers.kalaitzis.pricing.most_loads", lambda _: 8)
    source = random.Random(0)
    instance = weighing_their_time(2, [source.randint(1, 10**15) for _ in range(10)])
    run = CONFIG_LP.run(instance, deadline=sum(instance.sizes))
    assert (run.witness, run.details.relaxation.optimal) == (None, False)
    with pytest.raises(LimitError, match="under a deadline"):
        CONFIG_LP.run(instance, deadline=sum(instance.sizes) // 2 + 1)


def test_at_the_limit_of_work_the_solution_and_the_bound_still_stand():
    instance = weighing_their_time(3, range(1, 21))
    relaxation = solve_relaxation(instance, Ties(), most_work=1)
    assert not relaxation.optimal
    require_solution(instance, relaxation.shares, None)
    assert 0 < certified_bound(instance, relaxation.witness) <= CONFIG_LP.run(instance).cost


@pytest.mark.parametrize(("jobs", "longest"), [(30, 50), (30, 10**15), (MAX_JOBS + 1, 3)])
def test_with_eps_the_solution_is_that_close_to_a_certified_bound(jobs, longest):
    source, eps = random.Random(0), Fraction(1, 50)
    instance = weighing_their_time(
        4 if longest == 3 else 6, source.choices(range(1, longest), k=jobs)
    )
    result = check(instance, "config-lp", settings={"eps": eps})
    fractional, reached = (Fraction(result.facts[key]) for key in ("fractional_cost", "eps"))
    assert 0 < reached <= eps
    assert fractional == (1 + reached) * result.algorithm_bound
    claimed = {claim.id for claim in result.claims if claim.verdict == "holds"}
    assert "kalaitzis/theorem-1.1-eps" in claimed
    assert "kalaitzis/theorem-1.1" not in claimed


@pytest.mark.parametrize("kind", NUMBERS)
def test_with_eps_the_bound_and_the_solution_enclose_the_optimum(kind, scale):
    source, eps = random.Random(kind), Fraction(1, 20)
    for _ in range(6 * scale):
        instance = random_instance(source, NUMBERS[kind], 5, 3)
        deadline = source.choice([None, max(p.end for p in WSPT.run(instance).schedule.pieces)])
        found = solve_relaxation(instance, Ties(), deadline, eps=eps)
        require_solution(instance, found.shares, deadline)
        value = sum(machine_costs(instance, found.shares))
        assert found.bound <= lp_by_enumeration(instance, deadline) <= value
        assert value <= (1 + eps) * found.bound


def test_an_eps_that_is_not_reached_gives_no_run():
    instance = weighing_their_time(3, range(1, 21))
    with pytest.raises(LimitError, match="cannot be solved with eps"):
        solve_relaxation(instance, Ties(), most_work=1, eps=Fraction(1, 10**9))


def test_too_many_jobs_fall_back_to_wspt():
    result = check(weighing_their_time(2, [1] * (MAX_JOBS + 1)))
    assert (result.algorithm, result.verdict) == ("wspt", "holds")


SPLIT = [
    {"machine": machine, "jobs": [job], "share": "1/4" if machine == job else "3/4"}
    for machine in range(2)
    for job in range(2)
]


@pytest.mark.parametrize("algorithm", [CONFIG_LP, INDEPENDENT_ROUNDING])
def test_samples_repeat_and_follow_the_marginals(algorithm):
    instance = weighing_their_time(2, [1, 2])
    runs = [algorithm.run(instance, fractional=SPLIT, seed=seed) for seed in range(400)]
    homes = Counter(p.machine for run in runs for p in run.schedule.pieces if p.task == 0)
    assert 70 < homes[0] < 130
    assert algorithm.run(instance, fractional=SPLIT, seed=7).schedule == runs[7].schedule
    # The two jobs meet with probability 3/8 when they draw independently, which adds 2.
    assert runs[0].facts["expected_cost"] == ("5" if algorithm is CONFIG_LP else "23/4")


@pytest.mark.parametrize(
    ("name", "odds", "expected"),
    [("config-lp", [4, 12], 5), ("independent-rounding", [1, 3, 3, 9], Fraction(23, 4))],
)
def test_a_random_outcome_has_the_exact_expected_cost(name, odds, expected):
    settings = {"fractional": SPLIT, "outcome": "random"}
    result = check(weighing_their_time(2, [1, 2]), name, settings=settings)
    assert (result.verdict, result.cost) == ("holds", expected)
    assert sorted(16 * outcome.probability for outcome in result.outcomes) == odds
    verify(result.certificate)


def test_too_many_outcomes_are_refused():
    halves = [{"machine": i, "jobs": list(range(40)), "share": "1/2"} for i in range(2)]
    instance = weighing_their_time(2, [1] * 40)
    assert CONFIG_LP.run(instance, fractional=halves, outcome="random").cost == 420
    with pytest.raises(LimitError, match="branches"):
        INDEPENDENT_ROUNDING.run(instance, fractional=halves, outcome="random")


@pytest.mark.parametrize(
    "settings",
    [
        {"outcome": "any"},
        {"outcome": "random", "seed": 1},
        {"eps": 1, "fractional": SPLIT},
        {"eps": -1},
    ],
)
def test_settings_that_do_not_fit_are_refused(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        CONFIG_LP.run(weighing_their_time(2, [1, 2]), **settings)


def test_a_fractional_solution_is_read_from_text_or_a_file(tmp_path):
    path = tmp_path / "split.json"
    path.write_text(json.dumps(SPLIT))
    for given in (json.dumps(SPLIT), str(path), path):
        run = CONFIG_LP.run(weighing_their_time(2, [1, 2]), fractional=given)
        assert sorted(p for p, _ in run.details.matchings) == [Fraction(1, 4), Fraction(3, 4)]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"machine": 2}, "no machine 2"),
        ({"jobs": [5]}, "no job 5"),
        ({"jobs": [0, 0]}, "twice"),
        ({"share": "1/2"}, "machine 0 sum to 5/4"),
        ({"share": 0}, "job 0 sum to 3/4"),
        ({"share": -1}, "negative"),
        ({"value": 1}, "value"),
    ],
)
def test_a_faulty_fractional_solution_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        CONFIG_LP.run(weighing_their_time(2, [1, 2]), fractional=[SPLIT[0] | change, *SPLIT[1:]])


def test_the_gap_instance_is_certified_at_26_against_24():
    result = check(gap_instance(), exact=True)
    assert (result.optimum, result.algorithm_bound, result.verdict) == (26, 24, "holds")


@pytest.mark.parametrize(("name", "published"), [("4_40", 33772), ("12_100", 39126)])
def test_the_published_values_are_bracketed(public_data, name, published):
    path = public_data / "parallel" / "unrelated-wct" / f"{name}_TWCT_1.xlsx"
    result = check(read_instance(path).instance, "config-lp")
    assert result.algorithm_bound <= published <= result.cost < published * Fraction(101, 100)
