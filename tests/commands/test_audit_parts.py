"""What the claims of an audit share, and what they do not."""

from dataclasses import replace

import pytest
from hypothesis import strategies

from schedverify import Makespan, Paper, Samples, Space, Ties, audit_claims
from schedverify.claims.ties import every_tie_break
from schedverify.papers.classics.algorithms import LPT
from schedverify.trials.in_papers import sharing_runs


def is_at_most_its_square(x):
    return x, "<=", x * x


@pytest.mark.parametrize(
    ("beside", "verdict"), [([], "tested"), ([is_at_most_its_square], "proved")]
)
def test_a_sampled_statement_lowers_a_proved_claim_unless_it_is_set_beside(beside, verdict):
    paper = Paper("sampled")
    samples = Samples("numbers", lambda: strategies.integers(1, 9), is_at_most_its_square, 10)
    space = Space("makespan", "identical", machines=2, tasks=4, max_time=4)
    paper.guarantee("list", "list", "2 - 1/m", hunt=space, trials=40, samples=samples)
    paper.theorem("list", "classics/graham-list-theorem", beside=beside)
    (claim,) = audit_claims(paper, jobs=1).claims
    assert (claim.evidence[0].verdict, claim.verdict) == ("proved", verdict)


def test_a_shared_run_is_made_once_for_each_tie_break_and_records_its_ties():
    calls = []
    counted = replace(LPT, function=lambda *given: calls.append(1) or LPT.function(*given))
    instance = Makespan(2, ((1, 2), (2, 1), (1, 1)))

    def runs(algorithm):
        return list(every_tie_break(lambda t: (algorithm.run(instance, t), t.picks, t.counts)))

    assert runs(sharing_runs(counted)) == runs(sharing_runs(counted)) == runs(LPT)
    assert len(calls) == len(runs(LPT)) > 1
    assert sharing_runs(counted).run(instance, Ties()) == LPT.run(instance)


@pytest.mark.parametrize("jobs", [2, 3, 20])
def test_the_workers_audit_each_claim_once(jobs):
    paper, lines = Paper("several"), []
    for k in range(7):
        paper.claim(f"c{k}", examples={"k": lambda k=k: (k, "<=", 5)})
    result = audit_claims(paper, jobs=jobs, progress=lines.append)
    assert [claim.verdict for claim in result.claims] == ["verified"] * 6 + ["refuted"]
    assert len(lines) == 7
