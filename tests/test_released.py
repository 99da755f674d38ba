"""Released files still open, and mean what they meant. If a test here fails, mend the code."""

import shutil
from fractions import Fraction
from pathlib import Path

import pytest

from schedverify.checker.bounds import KINDS, THREE_FIELD_KINDS
from schedverify.core.catalogue import instance_from_json
from schedverify.core.judging import certified_bound
from schedverify.core.space import Space
from schedverify.formats.instances import read_instance
from schedverify.formats.text import read_json
from schedverify.lemmas import prove, read_lemma
from schedverify.problems.concurrent_shop.instance import ConcurrentShop
from schedverify.problems.edge_sum.instance import EdgeSum
from schedverify.problems.makespan.instance import Makespan
from schedverify.problems.migration.instance import Migration
from schedverify.problems.precedence.instance import Precedence
from schedverify.problems.shared.preemptive.delay_costs import DelayCost
from schedverify.problems.weighted_completion.instance import WeightedCompletion
from schedverify.search.guided.saving import read_saved

HERE = Path(__file__).parent / "released"
HALF = Fraction(1, 2)

INSTANCES = [
    Migration(
        ("a", 7, "alone", "b"),
        ((0, 1), (0, 3), (3, 1), (3, 0)),
        weights=(2, HALF, 1, 1),
        lengths=(3, 3 * HALF, 2, 1),
        releases=(1, 0, 0, 0),
    ),
    EdgeSum(("alone", "a", "b", "c", "d"), ((1, 2), (2, 3), (3, 4), (2, 4)), (2, 1, 5 * HALF, 1)),
    Makespan(
        3,
        ((4, None, 2), (5, 5, 5), (7 * HALF, 3, 3), (3, 3, 3)),
        copies=(2, 1, 1, 1),
        ids=("twice", None, None, None),
    ),
    WeightedCompletion(
        2,
        ((3, 1), (4, 9 * HALF), (2, None), (2, 2)),
        weights=((2, 2), (4, 9 * HALF), (3, 0), (1, 1)),
        ids=("a", None, None, None),
    ),
    ConcurrentShop(
        2,
        ((3, 0), (2, 2), (1, 3 * HALF), (1, 2)),
        releases=(1, 0, 0, 0),
        costs=(
            DelayCost("flow", 2, power=2),
            DelayCost("tardiness", due=3),
            DelayCost("steps", points=((1, 2), (4, 5))),
            DelayCost("completion", 3),
        ),
        ids=("a", None, None, None),
    ),
    Precedence(
        2,
        (3, 2, 2, 1),
        releases=(0, 1, 0, 0),
        costs=(DelayCost(), DelayCost("flow", 2), DelayCost(), DelayCost("tardiness", due=3)),
        after=((), (), (), (0, 1, 2)),
        ids=("a", None, "c", "d"),
    ),
]

# The cost, the speed and the bound.
BOUNDS = {
    "migration-edge-sets": ("161/4", "1", "18"),
    "migration-edge-sets-every-key": ("161/4", "1", "35/4"),
    "migration-stragglers": ("161/4", "1", "73/4"),
    "edge-sum-edge-sets": ("19/2", "1", "19/2"),
    "makespan-deadline": ("7", "1", "6"),
    "makespan-pigeonhole": ("7", "1", "5"),
    "makespan-pigeonhole-every-key": ("7", "1", "5"),
    "makespan-zero": ("7", "1", "0"),
    "weighted-completion-configurations": ("35", "1", "35"),
    "weighted-completion-configurations-every-key": ("35", "1", "29"),
    "weighted-completion-smith-order": ("35", "1", "61/2"),
    "concurrent-shop-priced-ends": ("32", "1", "32"),
    "concurrent-shop-priced-ends-every-key": ("32", "1", "32"),
    "precedence-priced-ends": ("5/3", "6", "12"),
    "precedence-priced-ends-every-key": ("5/3", "6", "12"),
    "concurrent-shop-priced-ends-prefixes": ("10", "1", "10"),
    "precedence-priced-ends-prefixes": ("10", "1", "9"),
    "precedence-time-slots": ("5/3", "6", "9"),
    "three-field-trivial": ("8", "1", "6"),
    "three-field-zero": ("6", "1", "0"),
    "three-field-window": ("6", "1", "6"),
    "three-field-window-shop": ("20", "1", "19"),
    "three-field-pigeonhole": ("10", "1", "10"),
    "three-field-neighbours": ("9", "1", "9"),
    "three-field-shortest-first": ("10", "1", "9"),
    "three-field-busy-times": ("24", "1", "24"),
    "three-field-time-prices": ("8", "1", "8"),
    "three-field-average-load": ("4", "1", "6"),
    "three-field-tangents": ("85", "1", "85"),
    "bin-packing-dual-feasible": ("5", "1", "5"),
}

ONE_STEP = DelayCost("steps", points=((2, 1),))
# The family, the trials, the instance and its tie-breaks.
HUNTS = {
    "greedy": (
        "general",
        60,
        Migration((0, 1, 2, 3), ((2, 1), (0, 2), (3, 2)), (1, 2, 1, 2), (2, 3, 1), (0, 3, 1)),
        (2, 1),
    ),
    "minimal": (
        "general",
        60,
        EdgeSum((0, 1, 2, 3), ((1, 0), (1, 2), (3, 0)), (1, 1, 1)),
        (0, 0),
    ),
    "lpt": ("identical", 2000, Makespan(2, ((3, 3), (3, 3), (2, 2), (2, 2), (2, 2))), ()),
    "wspt": (
        "unrelated",
        60,
        WeightedCompletion(2, ((4, None), (4, 1), (2, 1)), ((4, 4), (3, 3), (3, 3))),
        (0, 0),
    ),
    "geometric-cover": ("general", 60, ConcurrentShop(2, ((1, 1),)), ()),
    "lp-migratory": (
        "general",
        60,
        Precedence(
            2,
            (2, 1, 2),
            costs=(ONE_STEP, DelayCost("steps", 3, points=((0, 1), (2, 4))), ONE_STEP),
            after=((), (0, 2), ()),
        ),
        (0,),
    ),
}


@pytest.mark.parametrize("instance", INSTANCES, ids=lambda instance: instance.problem)
def test_instances(instance):
    assert read_instance(HERE / "instances" / f"{instance.problem}.json").instance == instance


@pytest.mark.parametrize("name", BOUNDS)
def test_bounds(name, cli):
    path = HERE / "certificates" / f"{name}.json"
    result = cli("verify", path, "--json").json
    assert result["valid"]
    bound = result["upper_bound" if result.get("maximised") else "lower_bound"]
    assert (result["cost"], result["speed"], bound) == BOUNDS[name]
    certificate = read_json(path)
    proved = certified_bound(instance_from_json(certificate["instance"]), certificate["witness"])
    assert str(proved) == bound


def test_every_kind_of_witness_has_a_file():
    assert {f"{problem}-{kind}" for problem, kind in KINDS} <= BOUNDS.keys()
    assert {f"three-field-{kind}" for kind in THREE_FIELD_KINDS} <= BOUNDS.keys()


def test_a_refutation(cli):
    result = cli("verify", HERE / "certificates" / "refutation.json", "--json").json
    assert (result["valid"], result["cost"], result["better_cost"]) == (True, "3", "2")
    assert result["ratio"] == "1/2+1/2*sqrt(2)"


def test_a_refutation_on_a_users_problem_with_an_additive_term(cli):
    problem = ["--problem", f"{HERE.parents[1]}/examples/one_break.py:ONE_BREAK"]
    result = cli("verify", HERE / "certificates" / "own-problem.json", *problem, "--json").json
    assert (result["cost"], result["better_cost"], result["plus"]) == ("139", "111", "1/8")


def test_a_lemma():
    lemma = read_lemma(HERE / "lemma.toml")
    assert (lemma.id, lemma.says[:18]) == ("released/every-key", "A sum of the first")
    assert [name for name, _ in lemma.written.lets] == ["total", "least"]
    assert (len(lemma.variables), len(lemma.written.assumptions)) == (2, 2)
    assert [step.certificate is not None for step in lemma.derivation] == [False, True]
    assert prove(lemma).verdict == "proved"
    tightened = prove(lemma.tightened)
    assert (tightened.verdict, tightened.witness["n"]) == ("refuted", "3")


def test_a_proof():
    lemma = read_lemma(HERE / "proof.toml")
    kinds = [assumption.kind for assumption in lemma.assumptions]
    assert kinds == ["", "", "definition", "constraint", "algorithm", "lemma"]
    assert [step.name for step in lemma.proof] == ["signs", "longest", "part", "scaled", "show"]
    assert prove(lemma).verdict == "proved"


def test_an_example():
    lemma = read_lemma(HERE / "example.toml")
    assert prove(lemma).example["p[2]"] == "3/2"
    assert prove(lemma.tightened).witness["n"] == "3"


@pytest.mark.parametrize("algorithm", HUNTS)
def test_saved_hunts(algorithm):
    family, trials, instance, tie_breaks = HUNTS[algorithm]
    tasks = 5 if algorithm == "lpt" else 3
    layout = Space(instance.problem, family, machines=2, tasks=tasks, max_time=4).layout()
    saved = read_saved(HERE / "hunts" / f"{algorithm}.json", algorithm, layout)
    assert saved.trials == trials
    assert [(layout.build(sketch), sketch.tie_breaks) for sketch in saved.sketches] == [
        (instance, tie_breaks)
    ]


def test_a_saved_hunt_goes_on(cli, tmp_path):
    saved = shutil.copy(HERE / "hunts" / "lpt.json", tmp_path)
    space = ("--machines", 2, "--tasks", 5, "--max-time", 4)
    result = cli("hunt", "--algorithm", "lpt", *space, "--trials", 1, "--resume", saved, "--json")
    assert result.json["ratio"] == "7/6"
    assert result.json["trials"] > 2000


def test_a_saved_hunt_with_a_planted_packing():
    layout = Space.of("bin-packing", tasks=24, max_time=50).layout()
    (sketch,) = read_saved(HERE / "hunts" / "planted.json", "first-fit-decreasing", layout).sketches
    instance = layout.build(sketch)
    assert (list(instance.p), instance.capacity) == ([4, 4, 6, 4, 4, 6], 15)
    assert sketch.groups == ((0, 1, 2), (3, 4, 5))


def test_a_saved_hunt_on_a_three_field_problem():
    layout = Space.of("Q|r,q,prec,ready|sum wT", machines=2, tasks=3, max_time=4).layout()
    (sketch,) = read_saved(HERE / "hunts" / "three-field.json", "given-priority", layout).sketches
    assert layout.build(sketch).to_json() == {
        "problem": "Q|r,q,prec,ready|sum wT",
        "machines": 2,
        "speeds": [4, 1],
        "ready": [3, 0],
        "jobs": [
            {"time": 1, "release": 0, "tail": 0, "due": 4, "weight": 2},
            {"time": 3, "release": 0, "tail": 0, "due": 3, "weight": 4},
            {"time": 2, "release": 0, "tail": 0, "due": 4, "weight": 2},
        ],
    }


@pytest.mark.parametrize(
    ("name", "ratio", "rule"),
    [
        ("sorted", "7/6", "lpt"),
        ("renumbered", "1", "johnson"),
        ("timed", "2", "longest_tail"),
        ("bins", "1", "first_fit_decreasing"),
    ],
)
def test_proofs_of_worst_ratios(cli, name, ratio, rule):
    algorithm = f"{HERE.parents[1]}/examples/classic_rules.py:{rule}"
    done = cli("verify", HERE / "worst" / f"{name}.json", "--algorithm", algorithm, "--json")
    assert (done.code, done.json["ratio"]) == (0, ratio)


@pytest.mark.parametrize(
    ("name", "ratio"),
    [("stretching", "19/14"), ("speeds", "2"), ("bins", "3/2"), ("randomised", "4/3")],
)
def test_proofs_of_lower_bounds(cli, name, ratio):
    done = cli("verify", HERE / "games" / f"{name}.json", "--json")
    assert (done.code, done.json["ratio"]) == (0, ratio)


def test_a_lower_bound_on_a_users_problem(cli):
    problem = f"{HERE}/games/trap.py:TRAP"
    done = cli("verify", HERE / "games" / "trap.json", "--problem", problem, "--json")
    assert (done.code, done.json["ratio"]) == (0, "inf")


def test_a_proof_with_every_key(cli):
    result = cli("verify", HERE / "worst" / "every-key.json", "--json").json
    keys = "family", "min_tasks", "ratio", "plus", "fixed", "skips"
    assert [result[key] for key in keys] == ["complete", "2", "2", "1/2", "r = 1", True]


def test_a_flexible_job_shop(cli):
    instance = read_instance(HERE / "flexible" / "instance.json").instance
    assert instance.jobs == (((3, None, 2), (None, 2, None)), ((4, None, 3), (None, 3, None)))
    assert "costs 7" in cli("verify", HERE / "flexible" / "certificate.json").out


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("reduction-to-makespan", ("3", "1", "2")),
        ("reduction-to-notation", ("5", "1", "5")),
        ("shared-machines", ("5", "3/2", "6")),
    ],
)
def test_reductions_speeds_and_rates(name, values, cli):
    result = cli("verify", HERE / "certificates" / f"{name}.json", "--json").json
    assert (result["cost"], result["speed"], result["lower_bound"]) == values


def test_outcomes_of_chance(cli):
    result = cli("verify", HERE / "certificates" / "outcomes.json", "--json").json
    assert (result["cost"], result["outcomes"], result["better_cost"]) == ("17/2", "8", "7")


@pytest.mark.parametrize(
    ("name", "rule", "moment"),
    [
        ("list", "online", {"until_job": "2"}),
        ("outcomes", "online", {"until_job": "2"}),
        ("lengths", "non-clairvoyant", {"until_time": "2"}),
    ],
)
def test_peeks(name, rule, moment, cli):
    result = cli("verify", HERE / "certificates" / f"peek-{name}.json", "--json").json
    assert result.items() >= {"valid": True, "rule": rule, **moment}.items()


def test_a_saved_hunt_on_several_numbers_of_machines():
    layout = Space.of("P||Cmax", tasks=5, max_time=4).layout()
    saved = read_saved(HERE / "hunts" / "other-machines.json", "given-order", layout)
    assert (saved.trials, list(saved.by_machines)) == (2000, [2, 4, 5])
    assert saved.by_machines[2][0].rows == ((1,), (1,), (2,))
