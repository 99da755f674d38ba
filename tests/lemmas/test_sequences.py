"""Lemmas about sequences, from the file to the verdict."""

import contextlib
import functools
import random
from fractions import Fraction

import pytest
import z3

from schedverify.errors import InputError
from schedverify.formulas.values.evaluation import holds
from schedverify.lemmas import Proof, parse_lemma, prove, read_lemma, shipped_lemma, to_smtlib
from schedverify.lemmas.kernel import rules
from schedverify.lemmas.scalars.witnesses import Question
from schedverify.lemmas.sequences import deciding, examples, small_sizes, steps

NAMES = {
    "integers": ["n", "m", "k"],
    "reals": ["M"],
    "real_sequences": ["p", "q", "x"],
    "integer_sequences": ["a"],
}
POSITIVE = "all(p[j] >= 0, j, 1, n)"
TOTAL = "sum(p[j], j, 1, n)"


def lemma(show, *assume, **more):
    return parse_lemma({**NAMES, "assume": list(assume), "show": show, **more}, "mine")


@pytest.fixture(autouse=True)
def _short_looks(monkeypatch):
    monkeypatch.setattr(deciding, "_LONGEST_LOOK", 1.5)
    monkeypatch.setattr(examples, "_LONGEST_LOOK", 1.5)
    monkeypatch.setattr(deciding, "_FIRST_LOOK", 0.4)


@pytest.mark.parametrize(
    "parts",
    [
        [f"sum(2*p[j] + q[j], j, 1, n) == 2*{TOTAL} + sum(q[i], i, 1, n)"],
        [f"{TOTAL} < sum(q[j], j, 1, n)", "all(p[j] < q[j], j, 1, n)", "n >= 1"],
        [f"{TOTAL}/n <= M", "all(p[j] <= M, j, 1, n)", "n >= 1"],
        [f"all(p[i] <= {TOTAL}, i, 1, n)", POSITIVE],
        [f"any(n*p[i] >= {TOTAL}, i, 1, n)", "n >= 1"],
        ["sum(p[j + 1] - p[j], j, 1, n) == p[n + 1] - p[1]", "n >= 0"],
        ["all(p[j] >= p[1], j, 1, n)", "all(p[j] <= p[j + 1], j, 1, n - 1)"],
        ["p[n] >= 2^n", "n >= 0", "p[0] == 1", "all(p[j + 1] >= 2*p[j], j, 0, n - 1)"],
        [
            "sum(sum(x[i, j], j, 1, n), i, 1, m) == n",
            "n >= 0",
            "all(sum(x[i, j], i, 1, m) == 1, j, 1, n)",
        ],
        [
            f"sum(sum(p[j] if a[j] == i else 0, j, 1, n), i, 1, m) == {TOTAL}",
            "all(1 <= a[j] <= m, j, 1, n)",
        ],
        ["sum(p[j], j, 1, 3) == p[1] + p[2] + p[3]"],
        ["sum(1/p[j], j, 1, n) >= 0", "all(p[j] > 0, j, 1, n)"],
    ],
)
def test_routine_statements_need_no_written_proof(parts):
    proof = prove(lemma(*parts))
    assert proof.verdict == "proved", proof.reason
    assert "holds_up_to" not in proof.to_json()


@pytest.mark.parametrize(
    ("parts", "size"),
    [
        ([f"{TOTAL} < sum(q[j], j, 1, n)", "all(p[j] < q[j], j, 1, n)", "n >= 0"], 0),
        ([f"{TOTAL} <= n*M", "all(p[j] <= M, j, 1, n)"], -1),
        ([f"{TOTAL}^2 <= 2*sum(p[j]^2, j, 1, n)"], 3),
        ([f"{TOTAL} <= 11", "all(p[j] <= 1, j, 1, n)"], 12),
        (["sum(1, t, 1, a[1]) <= 2", "n == 0"], 0),
    ],
)
def test_a_false_statement_is_refuted_at_its_least_size(parts, size):
    false = lemma(*parts)
    proof = prove(false)
    assert (proof.verdict, proof.witness["n"]) == ("refuted", str(size))
    point = {name: Fraction(text) for name, text in proof.witness.items()}
    assert holds(false.premise, point)
    assert not holds(false.goal, point)


def test_a_true_statement_without_a_proof_holds_up_to_a_size():
    found = prove(lemma("sum(p[2*j - 1] + p[2*j], j, 1, n) == sum(p[j], j, 1, 2*n)")).to_json()
    assert found["verdict"] == "unknown"
    assert found["holds_up_to"] >= 3


def test_a_range_that_ends_at_an_entry_grows_with_the_size():
    proof = prove(lemma("sum(p[j], j, 1, a[n]) <= 2", "n == 1", "all(p[j] <= 1, j, 1, a[n])"))
    assert (proof.verdict, proof.witness["a[1]"]) == ("refuted", "3")


def test_a_plain_lemma_with_a_sum_also_holds_up_to_a_size(monkeypatch):
    monkeypatch.setattr(deciding, "decide_scalar", lambda *_: Proof("", "unknown", None, "", ()))
    plain = {"integers": ["n"], "assume": ["n >= 0"]}
    symmetric = parse_lemma({**plain, "show": "sum((-1)^j*binomial(n, j)^3, j, 0, n) != 7"})
    found = prove(symmetric)
    assert (found.verdict, found.holds_up_to >= 3) == ("unknown", True)


def test_an_undefined_term_is_found():
    proof = prove(lemma("sum(0/p[j], j, 1, n) == 0", POSITIVE))
    assert (proof.verdict, proof.witness["p[1]"]) == ("ill-defined", "0")


@pytest.mark.parametrize(
    ("assume", "reason"),
    [
        (["n >= 1", "all(p[j] > 0, j, 1, n)", f"{TOTAL} < 0"], "cannot hold together"),
        ([POSITIVE, "all(p[j] < 0, j, 1, n)"], "unless a range is empty"),
    ],
)
def test_contradictory_assumptions_prove_nothing(assume, reason):
    proof = prove(lemma(f"{TOTAL} == 0", *assume, proof={"show": {}}))
    assert proof.verdict == "vacuous"
    assert reason in proof.reason


def test_assumptions_with_no_example_prove_nothing():
    hidden = "sum(p[2*j - 1] + p[2*j], j, 1, n) != sum(p[j], j, 1, 2*n)"
    proof = prove(lemma("p[1] == p[1]", hidden))
    assert proof.verdict == "unknown"
    assert "may be contradictory" in proof.reason


def with_steps(**proof):
    assume = {"signs": POSITIVE, "small": "all(p[j] <= 1, j, 1, n)"}
    return parse_lemma({**NAMES, "assume": assume, "show": f"{TOTAL} >= 0", "proof": proof}, "mine")


def test_what_an_induction_reaches_is_used_at_its_end():
    total = "sum(p[j], j, 1, {})".format
    steps = {
        "mean": {"for": "t in 0..n-1", "have": f"{total('t')} <= t*p[t + 1]", "induction": "t"},
        "main": {
            "for": "t in 1..n",
            "have": f"2*sum({total('i')}, i, 1, t) <= (t + 1)*{total('t')}",
            "induction": "t",
            "by": "mean",
        },
    }
    goal = f"2*sum({total('i')}, i, 1, n) <= (n + 1)*{total('n')}"
    rising = lemma(goal, "n >= 1", "all(p[j] <= p[j + 1], j, 1, n - 1)", proof=steps)
    assert prove(rising).verdict == "proved"


def test_a_false_step_is_named_with_values():
    proof = prove(with_steps(fine={"have": "1 > 0"}, wish={"have": f"{TOTAL} <= 1"}))
    assert (proof.verdict, proof.to_json()["failed_step"]) == ("unknown", "wish")
    assert "step wish is false at " in proof.reason
    assert "n = 2" in proof.reason
    assert "p[2] = " in proof.reason


def test_a_step_that_cites_too_little_is_named_with_values():
    proof = prove(with_steps(first={"for": "i in 1..n", "have": "p[i] >= 0", "by": "small"}))
    assert (proof.verdict, proof.failed_step) == ("unknown", "first")
    assert "the facts in use allow" in proof.reason


@pytest.mark.parametrize(
    "step",
    [
        {"for": "integer i", "induction": "i", "have": "i < 0", "by": "step[i]"},
        {"for": "integer i", "induction": "i", "have": "i < 0", "by": "step[i + 1]"},
        {"choose": "c in 1..n", "have": "c == c"},
        {"use": "library/queyranne", "with": {"C[j]": "0"}},
        {"use": "gandhi-corrigendum/inequality-11", "with": {"lam": "0", "rho": "2"}},
    ],
)
def test_a_forged_step_is_refused(step):
    proof = prove(with_steps(step=step))
    assert (proof.verdict, proof.failed_step) == ("unknown", "step")


def test_a_choice_depends_on_its_step():
    same = {"for": "i in 1..n", "choose": "c in 1..n", "have": "c == i"}
    assert prove(with_steps(same=same)).verdict == "proved"
    clash = {"have": "implies(n >= 2, c[1] == c[2])", "by": ["same[1]", "same[2]"]}
    assert prove(with_steps(same=same, clash=clash)).failed_step == "clash"


@pytest.mark.parametrize(
    ("proof", "message"),
    [
        ([{"have": "1 > 0"}], r"as a table, \[proof.NAME\]"),
        ({"one": {}}, "'have' is missing"),
        ({"one": {"have": "1 > 0", "because": "x"}}, "unknown key 'because'"),
        ({"one": {"have": "1 > 0", "by": "one"}}, "'one' is no assumption or earlier step"),
        ({"one": {"have": "1 > 0", "by": "1 + 2"}}, "write NAME"),
        ({"one": {"have": "1 > 0", "for": "j"}}, "write 'j in 1..n'"),
        ({"one": {"have": "1 > 0", "for": "n in 1..m"}}, "'n' is declared twice"),
        ({"one": {"have": "1 > 0", "for": "real y", "induction": "y"}}, "name an integer"),
        ({"one": {"have": "1 > 0", "choose": "real y"}}, "NAME in FIRST..LAST"),
        ({"one": {"have": "y == y", "for": "real y"}, "show": {"by": "one"}}, "what stands for y"),
        ({"show": {}, "late": {"have": "1 > 0"}}, "must be the last"),
        ({"show": {"have": "1 > 0"}}, "unknown key 'have'"),
        ({"one": {"use": "library/nothing"}}, "no lemma 'library/nothing'"),
        ({"one": {"use": "absent.toml"}}, "absent.toml"),
        ({"one": {"use": "library/queyranne"}}, r"what stands for C\[i\]"),
        ({"one": {"use": "library/queyranne", "with": {"C": "1"}}}, "has no 'C'"),
        ({"one": {"use": "library/queyranne", "with": {"C[j]": "1", "n": "M"}}}, "integers only"),
    ],
)
def test_a_malformed_proof_is_named(proof, message):
    with pytest.raises(InputError, match=f"^mine: proof.*{message}"):
        lemma("p[1] == p[1]", proof=proof)


@pytest.mark.parametrize("link", ['[proof.show]\nuse = "{}.toml"', 'extends = "{}.toml"'])
def test_a_cycle_of_files_is_named(tmp_path, link):
    for name, other in ("ab", "ba"):
        (tmp_path / f"{name}.toml").write_text(f'show = "1 < 0"\n{link.format(other)}')
    with pytest.raises(InputError, match=r"cycle, a\.toml -> b\.toml -> a\.toml"):
        read_lemma(tmp_path / "a.toml")


def test_a_used_file_is_checked_each_time_it_changes(tmp_path):
    names = 'integers = ["n"]\nreal_sequences = ["p"]\n'
    for bound, verdict in (("0", "proved"), ("1", "unknown")):
        (tmp_path / "part.toml").write_text(f'{names}show = "sum(p[j]^2, j, 1, n) >= {bound}"')
        (tmp_path / "whole.toml").write_text(
            f'{names}show = "sum(p[j]^4, j, 1, n) >= 0"\n'
            '[proof.show]\nuse = "part.toml"\nwith = { "p[j]" = "p[j]^2" }'
        )
        assert prove(read_lemma(tmp_path / "whole.toml")).verdict == verdict


def answers(script):
    for query in script.split("(reset)\n"):
        assert "forall" not in query
        solver = z3.Solver()
        solver.from_string(query)
        yield str(solver.check())


def test_the_exported_queries_are_unsat_only_for_a_true_lemma():
    script = to_smtlib(shipped_lemma("library/window"))
    assert "library/disjoint" in script
    assert set(answers(script)) == {"unsat"}
    assert "sat" in answers(to_smtlib(lemma(f"{TOTAL} >= 1", POSITIVE)))


@pytest.mark.needs("cvc5")
def test_cvc5_checks_the_queries():
    assert "cvc5" in prove(shipped_lemma("library/window"), cvc5=True).engines


def near_miss(chance):
    """Return a lemma about sums that is true or nearly so, with empty ranges and hidden indices."""
    pick = chance.choice
    ends = ["1, n", "1, n", "1, n", "0, n", "1, n - 1", "2, n", "1, k"]
    low, high = (pick(["p[j]", "2*p[j]", "[j == k]*p[j]", "0", "q[j]", "p[k]"]) for _ in range(2))
    inner = pick(["{}", "{}", "sum({}, j, 1, n)", "sum({}, k, 1, j)", "sum({}, n, 1, m)"])
    sides = [f"sum({inner.format(side)}, j, {pick(ends)})" for side in (low, high)]
    given = f"all({low} {pick(['<', '<=', '=='])} {high}, j, {pick(ends)})"
    assume = [given, *chance.sample([POSITIVE, "n >= 1", "1 <= k <= n"], pick([0, 1, 2]))]
    return lemma(f"{sides[0]} {pick(['<', '<=', '<=', '=='])} {sides[1]}", *assume)


def test_no_generated_proof_has_a_small_counterexample(scale, monkeypatch):
    monkeypatch.setattr(steps, "_WORK", steps._WORK[:1])
    monkeypatch.setattr(steps, "_EAGERNESS", steps._EAGERNESS[:scale])
    chance, accepted = random.Random(0), 0
    for _ in range(8 * scale):
        made = near_miss(chance)
        with contextlib.suppress(steps.StepError):
            rules.check(made, [], functools.partial(steps.follow, made))
            accepted += 1
            finding = small_sizes.scan(made, [Question.UNDEFINED, Question.FALSE], 60, 2, 2)
            assert not finding.witness, made.written
    assert scale <= accepted < 8 * scale
