"""Ways to see a shipped theorem fail: in its proof, and on the runs."""

import functools
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

from schedverify.claims.checks import Property
from schedverify.claims.claim import Theorem
from schedverify.commands.verdicts import gather
from schedverify.lemmas import parse_lemma
from schedverify.lemmas.kernel import rules
from schedverify.lemmas.sequences import steps
from schedverify.papers.catalogue import find_claim

PROOFS = Path(__file__).parents[2] / "proofs"


def step_that_fails(name, old, new):
    """Follow the proof of an edited file, with the lemmas that it uses taken as proved."""
    text = (PROOFS / f"{name}.toml").read_text()
    assert old in text
    lemma = parse_lemma(text.replace(old, new))
    used = [each.use.lemma for each in lemma.proof if each.use]
    try:
        with patch.object(steps, "_WORK", steps._WORK[:1]):
            rules.check(lemma, used, functools.partial(steps.follow, lemma))
    except steps.StepError as error:
        return error.step.name
    return None


def broken_assumption(name, change):
    """Name the assumption of a claim's theorem that fails when each run is changed."""

    def broken(algorithm):
        return replace(algorithm, function=lambda *given: change(algorithm.function(*given)))

    claim = find_claim(name)
    checks = [
        c if isinstance(c, Property) else replace(c, algorithms=tuple(map(broken, c.algorithms)))
        for c in claim.checks
    ]
    theorem = next(piece for piece in claim.evidence if isinstance(piece, Theorem))
    found = gather(replace(claim, checks=checks), theorem, "quick")
    assert found.verdict == "unknown"
    return found.details["broken"]


def relabelled(change):
    def broken(run):
        labelling = replace(run.details.labelling, **change(run.details.labelling))
        return replace(run, details=replace(run.details, labelling=labelling))

    return broken


def raised(factor):
    return relabelled(
        lambda old: {"rounds": [r._replace(amount=factor * r.amount) for r in old.rounds]}
    )
