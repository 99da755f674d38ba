"""Conditions, sweeps, gaps and growth in a `Paper`, and what its reports say of them."""

from fractions import Fraction
from xml.etree import ElementTree

import pytest

from schedverify import InputError, Paper, Piece, Schedule, Space, audit_claims
from schedverify.papers.textbook import rules
from schedverify.papers.textbook.rules import given_order, longest_first
from schedverify.report.pages import audit_page
from schedverify.report.wording import audit_text

TWO = Space.of("P2||Cmax", tasks=4, max_time=3)


@pytest.fixture
def paper():
    return Paper("mine").with_defaults(trials=40)


def audited(paper):
    [claim] = audit_claims(paper, jobs=1).claims
    return claim


def controls(claim):
    return [each for piece in claim.evidence for each in piece.details.get("controls", ())]


def mean_or_longest(p, m):
    return max(Fraction(sum(p), m), *p)


def test_each_value_has_its_own_hypothesis_ratio_and_statements(paper):
    space = Space.of("P2||Cmax", tasks=5, max_time=2, where=lambda p, k: k * max(p) <= sum(p))
    paper.guarantee(
        "small",
        given_order,
        "1 + 1/k",
        enumerate=space,
        over={"k": [2, 3]},
        also_each_run=lambda p, k: (k * max(p), "<=", sum(p)),
        control="1 + 1/(4k)",
    )
    claim = audited(paper)
    assert claim.verdict == "verified"
    assert claim.claim.statement.endswith("Conditions: k = 2, 3.")
    assert [piece.summary[-5:] for piece in claim.evidence] == ["k = 2", "k = 3"]


def test_one_false_value_refutes(paper):
    paper.guarantee("k", rules.k_longest, "5/4", enumerate=TWO, over={"k": [2, 0]})
    assert [piece.verdict for piece in audited(paper).evidence] == ["verified", "refuted"]


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"settings": {"esp": 1}}, "esp"),
        ({"settings": {"k": 1}, "over": {"k": [1, 2]}}, "settings"),
        ({"online": True}, "algorithm"),
        ({"against": mean_or_longest}, "against"),
    ],
)
def test_a_condition_that_nothing_takes_is_refused(paper, keywords, cause):
    with pytest.raises(InputError, match=cause):
        paper.each_instance("sum", lambda p: (max(p), "<=", sum(p)), TWO, **keywords)


def test_speed_is_stated_and_never_hidden(paper):
    paper.guarantee("fast", given_order, 1, TWO, speed="3/2", statement="It is optimal.")
    claim = audited(paper)
    assert claim.verdict == "verified"
    assert all(
        "at speed 3/2" in text for text in (claim.claim.statement, claim.evidence[1].summary)
    )

    def rush(p):
        return Schedule(tuple(Piece(j, j, j + Fraction(t, 9), 0) for j, t in enumerate(p)), 9)

    hidden = Paper("hidden")
    hidden.guarantee("fast", rush, 2, TWO)
    with pytest.raises(InputError, match="speed 9"):
        audit_claims(hidden, jobs=1)


def test_an_online_claim_catches_a_planted_peek(paper):
    space = TWO.resized(tasks=3)
    paper.guarantee("list", rules.random_machines, 2, space, online=True, control="1.2", trials=60)
    claim = audited(paper)
    assert claim.verdict == "verified"
    assert [each["caught"] for each in controls(claim) if "ahead" in each["description"]] == [1, 1]


def test_a_search_that_can_see_no_peek_does_not_count(paper):
    space = Space.of("1|online,r|sum C", tasks=4, releases=False)
    paper.guarantee("blind", given_order, "n", space, control="1.1")
    assert audited(paper).verdict == "unknown"


def test_a_peek_shows_both_runs(paper):
    paper.guarantee("lpt", longest_first, "3/2", Space.of("P2|online|Cmax", tasks=3))
    result = audit_claims(paper, jobs=1)
    assert result.claims[0].failures[0].details["reason"]["rule"] == "online"
    assert "And on:" in audit_text(result, True)
    assert "the second instance: for the first 2 jobs" in audit_page(result)


def test_an_algorithm_may_know_what_applies_says(paper):
    space = Space.of("P2|online|Cmax", tasks=4, max_time=4)
    paper.guarantee(
        "total", rules.by_the_total, "4/3", enumerate=space, applies=lambda p: sum(p) == 6
    )
    assert audited(paper).verdict == "verified"


@pytest.mark.parametrize(
    ("bound", "ratio", "verdict"),
    [
        (mean_or_longest, "4/3", "verified"),
        (mean_or_longest, "1.3", "refuted"),
        (mean_or_longest, 9, "tested"),
        (lambda p: sum(p), 2, "refuted"),
        (lambda optimum: optimum, 1, "verified"),
        (lambda optimum: optimum, 2, "unknown"),
    ],
)
def test_a_gap(paper, bound, ratio, verdict):
    paper.gap("gap", bound, ratio, TWO)
    result = audit_claims(paper, jobs=1)
    assert result.claims[0].verdict == verdict
    assert ("an optimal schedule" in audit_page(result)) == (verdict == "refuted")


def test_growth_is_a_table_and_a_plot(paper):
    space = Space.of("1|pmtn|sum C", max_time=2)
    paper.growth("flat", rules.round_robin, "O(1)", space, tasks=range(2, 5))
    result = audit_claims(paper, jobs=1)
    [piece] = result.claims[0].evidence
    assert (piece.verdict, piece.details["formula"]) == ("cited", "2 - 2/(n + 1)")
    assert "n = 4 8/5" in " ".join(audit_text(result, True).split())
    assert "the worst ratio found" in audit_page(result)


def test_a_peek_refutes_an_order_of_growth(paper):
    paper.growth("flat", longest_first, "O(1)", TWO, tasks=[3, 4], online=True)
    assert audited(paper).verdict == "refuted"


def test_a_theorem_does_not_prove_conditions(paper):
    paper.guarantee("list", given_order, "3/2", TWO, online=True)
    with pytest.raises(InputError, match="online"):
        paper.theorem("list", "classics/graham-list")


RULES = """
def shuffled(p, chance): return {"order": chance.shuffle(range(len(p)))}
def coins(p, m, chance): return {"assignment": [chance.choose(range(m)) for _ in p]}
def longest(p): return max(p)
"""


@pytest.mark.parametrize("command", ["check", "hunt", "worst"])
@pytest.mark.parametrize(
    ("options", "phrases"),
    [
        (["rules.py:shuffled", "--online"], ["online", "second instance", "first 2 jobs"]),
        (["rules.py:coins", "--speed", 2], ["at speed 2", "in expectation", "with probability"]),
        (["list", "--against", "rules.py:longest"], ["rules.py:longest"]),
    ],
)
def test_every_report_says_it(cli, tmp_path, monkeypatch, command, options, phrases):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rules.py").write_text(RULES)
    (tmp_path / "jobs.csv").write_text("job,time\na,1\nb,1\nc,1\n")
    where = {"check": ["jobs.csv"], "hunt": ["--tasks", 3, "--trials", 30], "worst": ["--tasks", 3]}
    files = ["--html", "r.html", "--svg", "r.svg", "--latex", "r.tex"]
    done = cli(command, *where[command], "--problem", "P2||Cmax", "--algorithm", *options, *files)
    texts = [done.out, " ".join(ElementTree.parse("r.svg").getroot().itertext())]
    texts += [(tmp_path / name).read_text() for name in ("r.html", "r.tex")]
    for text in texts:
        assert [one for one in phrases if one not in " ".join(text.split())] == []
