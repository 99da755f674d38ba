import pytest
from hypothesis import strategies as st

from schedverify import LimitError, Space
from schedverify.checker import verify
from schedverify.claims import claim as claims
from schedverify.claims.checks import Comparison, Guarantee, Rule
from schedverify.claims.claim import Claim, Finding, Verdict
from schedverify.commands.verdicts import AuditedClaim, Gathered, combine, gather
from schedverify.formulas.ratios import read_ratio
from schedverify.papers.catalogue import find_algorithm

SPACE = Space("makespan", "identical", 2, 5, 3)


def pieces(text):
    """Read "step:proved H:tested" as evidence."""
    return [
        Gathered("L" if kind == "step" else kind, Verdict(verdict), "", step=kind == "step")
        for kind, verdict in (word.split(":") for word in text.split())
    ]


def claim_with(*checks):
    finding = Finding("false-theorem", "It is false.")
    return Claim("test/claim", "", "ours", Verdict.TESTED, (), checks, finding=finding)


@pytest.mark.parametrize(
    ("evidence", "expected"),
    [
        ("", "unknown"),
        ("L:proved", "proved"),
        ("step:proved", "unknown"),
        ("step:proved H:tested", "tested"),
        ("step:refuted H:tested", "tested"),
        ("step:unknown H:tested", "unknown"),
        ("L:refuted H:tested", "refuted"),
        ("R:tested E:verified H:tested", "verified"),
        ("R:tested E:verified H:refuted", "refuted"),
        ("E:unknown H:tested", "unknown"),
        ("X:verified H:tested", "tested"),
        ("X:verified L:proved", "verified"),
        ("R:tested cited:cited", "cited"),
        ("X:refuted H:unknown", "refuted"),
    ],
)
def test_a_claim_shows_its_weakest_part(evidence, expected):
    assert combine(pieces(evidence)) == expected


def test_a_finding_appears_only_with_a_computed_failure():
    def finding(text):
        found = AuditedClaim(claim_with(), pieces(text), "quick").finding
        return found and found.kind

    assert finding("H:tested") is None
    assert finding("H:refuted") == "false-theorem"
    assert finding("step:refuted H:tested") == "proof-gap"


@pytest.mark.parametrize(
    ("evidence", "verdict"),
    [
        (claims.Exhaustive(SPACE, SPACE), "verified"),
        (claims.Hunted(SPACE, 1500), "tested"),
        (claims.OnInstances("small ones", lambda _: SPACE.enumeration().instances()), "tested"),
    ],
)
def test_each_search_accepts_the_true_ratio_and_refutes_a_smaller_one(evidence, verdict):
    def gathered(ratio):
        guarantee = Guarantee((find_algorithm("lpt"),), read_ratio(ratio))
        return gather(claim_with(guarantee), evidence, "quick")

    assert gathered("7/6").verdict == verdict
    refuted = gathered("7/6 - 1/1000")
    statement = verify(refuted.details["certificate"])
    assert (refuted.verdict, statement.cost, statement.better_cost) == ("refuted", 7, 6)


def test_evidence_that_compares_nothing_is_unknown():
    never = Rule((find_algorithm("lpt"),), lambda run: [], applies=lambda run: False)
    for evidence in claims.Exhaustive(SPACE, SPACE), claims.Example("none", lambda _: []):
        assert gather(claim_with(never), evidence, "quick").verdict == "unknown"


def test_a_limit_is_unknown():
    def compare(effort):
        yield Comparison("first", 1, 2)
        raise LimitError("out of time")

    assert gather(claim_with(), claims.Example("slow", compare), "quick").verdict == "unknown"


def test_sampled_values_are_shrunk():
    def gathered(limit):
        evidence = claims.Sampled(
            "n", lambda: st.integers(0, 100), lambda n: [Comparison("n", n, limit)], 50
        )
        return gather(claim_with(), evidence, "quick")

    assert gathered(100).verdict == "tested"
    assert (gathered(50).verdict, gathered(50).details["witness"]) == ("refuted", "51")
