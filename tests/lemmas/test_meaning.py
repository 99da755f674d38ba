"""A name means one thing, assumptions must allow something, and a failure says where it is."""

import re
import time
from fractions import Fraction
from pathlib import Path

import pytest
import z3

from schedverify.errors import InputError
from schedverify.isolation.processes import OutOfTimeError
from schedverify.lemmas import parse_lemma, prove, read_lemma, to_smtlib
from schedverify.lemmas.clock import Clock
from schedverify.lemmas.kernel.queries import Query
from schedverify.lemmas.sequences import deciding, doubts, examples, steps

CASES = Path(__file__).parents[1] / "cases" / "lemmas"
NAMES = {"integers": ["n", "m", "k"], "real_sequences": ["p", "q"]}
TOTAL = "sum(p[j], j, 1, n)"


def decide(show, *assume, **more):
    return prove(parse_lemma({**NAMES, "assume": list(assume), "show": show, **more}))


@pytest.fixture(autouse=True)
def _short_looks(monkeypatch):
    monkeypatch.setattr(deciding, "_LONGEST_LOOK", 0.2)
    monkeypatch.setattr(examples, "_FIRST_LOOK", 0.2)
    monkeypatch.setattr(doubts, "_LOOK", 0.3)


@pytest.mark.parametrize(
    ("name", "verdict", "code"),
    [
        ("let_false_proved", "ill-defined", 2),
        ("let_capture", "ill-defined", 2),
        ("let_true_refuted", "proved", 0),
        ("empty_range", "vacuous", 2),
        ("empty_inner_range", "vacuous", 2),
        ("z3_canceled", "proved", 0),
        ("routing", "proved", 0),
        ("exp_in_step", "proved", 0),
        ("power_subadditive", "proved", 0),
    ],
)
def test_lemmas_that_were_misjudged(cli, name, verdict, code):
    result = cli("prove", CASES / f"{name}.toml", "--json")
    assert (result.json[0]["verdict"], result.code) == (verdict, code)


@pytest.mark.parametrize(
    ("show", "lets"),
    [
        ("sum(f[1], k, 1, n) == n*k", {"f[a]": "a*g", "g": "k"}),
        ("all(f[1] == k, k, 1, n)", {"f[a]": "a*g[0]", "g[b]": "k + b"}),
        ("f[1] == 2", {"f[total]": "twice", "twice": "2*total", "total": "n"}),
        ("f[m] == m", {"f[a]": "g[a]", "g[n]": "size", "size": "n"}),
        ("max(k*(n - k), k, 1, n) >= 1", {}),
    ],
)
def test_a_name_with_two_readings_gets_no_verdict_on_either(show, lets):
    lemma = parse_lemma({**NAMES, "show": show, "let": lets})
    assert (prove(lemma).verdict, prove(lemma).witness) == ("ill-defined", None)
    with pytest.raises(InputError, match="rename"):
        to_smtlib(lemma)


@pytest.mark.parametrize(
    ("show", "lets"),
    [
        ("sum(g, k, 1, 3) == 6", {"g": "k"}),
        ("f[n] == n", {"f[n]": "size", "size": "n"}),
        ("f[1] == 1 + n", {"f[n]": "n + g[1]", "g[a]": "a*n"}),
        ("sum(f[k], k, 1, 3) == 6", {"f[k]": "k"}),
        ("sum(f[k], k, 1, 2) == 9", {"f[a]": "sum(a*k, k, 1, 2)"}),
        ("max(m, k, 1, n) >= k", {}),
        (
            "all(f[i] <= top, i, 1, m)",
            {"f[i]": "sum([k == i], j, 1, n)", "top": "max(f[i], i, 1, m)"},
        ),
    ],
)
def test_a_name_with_one_reading_keeps_it(show, lets):
    assert decide(show, let=lets).verdict == "proved"


@pytest.mark.parametrize(
    ("base", "own", "verdict"), [("k", "", "ill-defined"), ("", "k", "proved"), ("", "", "proved")]
)
def test_an_index_does_not_capture_a_variable_of_another_file(tmp_path, base, own, verdict):
    (tmp_path / "base.toml").write_text(f'integers = {list(base)}\nlet.cost = "2*k"')
    (tmp_path / "own.toml").write_text(
        f'extends = "base.toml"\nintegers = {list(own)}\nshow = "sum(cost, k, 1, 2) == 6"'
    )
    assert prove(read_lemma(tmp_path / "own.toml")).verdict == verdict


@pytest.mark.parametrize(
    "slip",
    [
        "all(all(implies(i != j, p[i] < p[j]), j, 1, n), i, 1, n)",
        "not any(any(p[i] <= p[j] or p[j] <= p[i], j, i + 1, n), i, 1, n)",
        "n <= 0 or all(p[j] > p[j], j, 1, n)",
    ],
)
def test_assumptions_that_empty_a_range_are_vacuous(slip):
    assert decide("p[1] == p[1]", slip).verdict == "vacuous"


def test_a_sum_that_can_only_be_empty_proves_nothing():
    assert decide("p[1] == p[1]", "sum(1 + p[j]^2, j, 1, n) <= 0").verdict in ("vacuous", "unknown")


@pytest.mark.parametrize(
    "assume",
    [
        ["n == 1", "all(all(p[j] < p[i], j, 1, i - 1), i, 1, n)"],
        ["all(p[j] > 0, j, 1, n) if n > 0 else all(p[j] > 0, j, n, -1)"],
        ["all(implies(j > 500, p[j] < 0), j, 1, n)"],
    ],
)
def test_a_range_may_be_empty_openly_or_in_some_cases(assume):
    assert decide("p[1] == p[1]", *assume).verdict == "proved"


def test_the_example_shows_what_a_slip_forces_to_zero(cli):
    assert re.search(
        r"assumptions hold at .*p\[1\] = 0", cli("prove", CASES / "slip_zero.toml").out
    )
    healthy = decide(f"{TOTAL} >= 0", "all(0 <= p[j] <= q[j], j, 1, n)").to_json()["example"]
    assert 0 < Fraction(healthy["p[1]"]) <= Fraction(healthy["q[1]"])


def test_the_authors_example_is_tried_first_and_is_not_believed():
    far = ["n >= 300", "all(p[j] > 0, j, 1, n)"]
    found = decide("p[n] == p[n]", *far, example={"n": 300, "p[1]": "1/3"})
    assert (found.verdict, found.example["p[1]"]) == ("proved", "1/3")
    wrong = decide("p[1] > 0", "all(p[j] > 0, j, 1, n)", "n >= 1", example={"p[1]": -1})
    assert Fraction(wrong.example["p[1]"]) > 0
    for bad in ({"n": "1/2"}, {"n": "m"}, {"p[n]": 1}, {"n + 1": 1}, {"z": 1}):
        with pytest.raises(InputError, match="example"):
            decide("n == n", example=bad)


def test_a_step_in_doubt_is_shown_beyond_the_sizes_at_which_it_holds():
    proof = prove(read_lemma(CASES / "misleading_n0.toml"))
    holds, doubt = re.search(r"sizes up to (\d+);.* n = (\d+)", proof.reason).groups()
    assert (proof.failed_step, int(doubt) > int(holds) > 0) == ("pairs", True)
    assert "sum(C[j], j, 1, n) = " in proof.reason


@pytest.mark.parametrize(
    ("have", "by", "wording"),
    [
        ("all(upto[i] <= 1, i, 1, n)", ["signs", "small"], "is false at"),
        ("all(upto[i] <= i, i, 1, n)", ["signs"], "the facts in use allow"),
    ],
)
def test_a_failed_step_shows_a_real_point_with_its_sums(have, by, wording):
    assume = {"signs": "all(p[j] >= 0, j, 1, n)", "small": "all(p[j] <= 1, j, 1, n)"}
    lets, step = {"upto[k]": "sum(p[j], j, 1, k)"}, {"have": have, "by": by}
    document = {**NAMES, "assume": assume, "show": "n == n", "let": lets, "proof": {"wish": step}}
    reason = prove(parse_lemma(document)).reason
    assert wording in reason
    at = {name: Fraction(x) for name, x in re.findall(r"([\w\[\]]+) = ([-\d/]+)", reason)}
    assert at["upto[i]"] == sum(at[f"p[{j}]"] for j in range(1, int(at["i"]) + 1)) > 1


def test_a_step_that_times_out_is_named(monkeypatch):
    def hang_at_the_end(_, step):
        time.sleep(600 if step.name == "show" else 0)

    monkeypatch.setattr(steps._Follower, "_prove", hang_at_the_end)
    proof = prove(read_lemma(CASES / "timeout_no_step.toml"), seconds=2)
    assert (proof.verdict, proof.failed_step) == ("unknown", "show")
    assert "the time ran out" in proof.reason


def test_a_step_that_z3_cancels_is_named(monkeypatch):
    def cancel(*_):
        raise z3.Z3Exception("canceled")

    monkeypatch.setattr(z3.Solver, "check", cancel)
    proof = decide("p[n] == p[n]", proof={"hard": {"have": "p[m]^2 >= 0"}})
    assert (proof.verdict, proof.failed_step) == ("unknown", "hard")


def test_waiting_for_the_processor_uses_up_no_slice(monkeypatch):
    assert Clock(60).run(lambda: time.sleep(0.3) or "done", processor=0.1) == "done"
    with pytest.raises(OutOfTimeError):
        Clock(60).run(lambda: sum(iter(int, 1)), processor=0.05)
    answers = iter([z3.unknown, z3.unsat])
    monkeypatch.setattr(z3.Solver, "check", lambda _: time.sleep(0.1) or next(answers))
    assert Query([]).solve(5000)[0] == "unsat"
