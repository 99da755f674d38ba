"""Checking a proof, and the proof of each lemma that it uses, once in a process."""

import contextlib
import functools
import math
from collections.abc import Callable
from typing import NamedTuple

from schedverify.errors import LimitError
from schedverify.formulas.language.substitution import RuleError
from schedverify.isolation.processes import note
from schedverify.lemmas.clock import Clock
from schedverify.lemmas.files.lemma import Lemma, ProofStep, needs_rules
from schedverify.lemmas.kernel import rules
from schedverify.lemmas.scalars import deciding as scalars
from schedverify.lemmas.sequences import doubts
from schedverify.lemmas.sequences.steps import StepError, follow
from schedverify.lemmas.verdict import Proof

_SCALAR_STEP = 4.0  # the budget of a step that goes to the prover for scalars


class Failure(NamedTuple):
    step: str | None
    reason: str


checked: dict[Lemma, list[Lemma]] = {}  # Each proved lemma, with those that its proof uses.
_underway: set[Lemma] = set()


class _Provable:
    """The lemmas that the kernel may use. Each is proved when it is first asked for."""

    def __init__(self, clock: Clock, budget: float) -> None:
        self.clock, self.budget = clock, budget
        self.answers: dict[Lemma, bool] = {}

    def __contains__(self, lemma: object) -> bool:
        if not isinstance(lemma, Lemma) or lemma in _underway:
            return False
        if lemma not in self.answers:
            self.answers[lemma] = not _doubt(lemma, self.clock, self.budget)
        return self.answers[lemma]


def used_by(lemma: Lemma) -> list[Lemma]:
    """Return every lemma below a checked proof, each after those that it uses."""
    found: dict[Lemma, None] = {}

    def visit(user: Lemma) -> None:
        for used in checked.get(user, ()):
            if used not in found:
                visit(used)
                found[used] = None

    visit(lemma)
    return list(found)


def establish(
    lemma: Lemma, clock: Clock, share: float = 1, processor: float = 1e8
) -> Failure | None:
    """Check the lemma's proof in this share of the time, and explain a failure in the rest."""
    if lemma in checked:
        return None
    checking = Clock(share * clock.left())
    for step in lemma.proof:
        if step.use and (cause := _doubt(step.use.lemma, checking)):
            return Failure(step.name, f"step {step.name} uses {step.use.lemma.id}, where {cause}")
    known = [lemma, *checked]
    try:
        outcome = checking.run(_check_in_child, known, dict(checked), processor=processor)
    except LimitError as error:
        if not lemma.proof:
            return Failure(None, f"no routine proof was found: {error}")
        reached = ProofStep(checking.last_note or lemma.proof[0].name)
        outcome = StepError(reached, f"it was not checked, as {error}")
    if isinstance(outcome, list):
        for row in outcome:
            user, *used = (known[x] if isinstance(x, int) else x for x in row)
            checked[user] = used
        return None
    if isinstance(outcome, str):
        return Failure(None, outcome)
    reason = f"fails: {outcome}"
    with contextlib.suppress(LimitError):
        reason = clock.run(doubts.explain, lemma, outcome, processor=doubts.LONGEST, share=1 / 2)
    return Failure(outcome.step.name, f"step {outcome.step.name} {reason}")


def _doubt(used: Lemma, clock: Clock, budget: float = math.inf) -> str | None:
    """Prove a lemma that another one uses, or else say what is wrong with it."""
    if needs_rules(used):
        failure = establish(used, clock)
        return failure.reason if failure else None
    if used not in checked and (proof := decide_scalar(used, clock, budget)).verdict != "proved":
        return f"the verdict is {proof.verdict}: {proof.reason}"
    return None


def decide_scalar(lemma: Lemma, clock: Clock, budget: float = math.inf) -> Proof:
    """Decide a lemma about scalars, and keep it for use if it is proved.

    The rules are tried too where it has sums, unless it is a step of their own, with a `budget`.
    """
    has_sums = "sum" in lemma.statement.ops and "limit" not in lemma.statement.ops
    by_rules = _by_rules if has_sums and budget == math.inf else None
    proof = scalars.decide(lemma, clock, by_rules, budget)
    if proof.verdict == "proved":
        checked[lemma] = []
    return proof


def _by_rules(lemma: Lemma) -> bool:
    """Say whether the rules find a routine proof of a lemma about scalars. Use a child."""
    return not _check(lemma, _SCALAR_STEP / 5, lambda step: None)


def _check_in_child(
    known: list[Lemma], so_far: dict[Lemma, list[Lemma]]
) -> list[list[Lemma | int]] | StepError | str:
    """Check the first of the `known` lemmas, and return each newly checked one with those it uses.

    A known lemma is given by its place, which is quicker to send.
    """
    checked.clear()
    checked.update(so_far)
    if failure := _check(known[0], _SCALAR_STEP, note):
        return failure
    places = {lemma: k for k, lemma in enumerate(known)}
    rows = ((user, *used) for user, used in checked.items() if user not in so_far)
    return [[places.get(x, x) for x in row] for row in rows]


def _check(lemma: Lemma, budget: float, on_step: Callable[[str], None]) -> StepError | str | None:
    """Add the lemma to those `checked`, or else return the step that fails, or another cause."""
    clock = Clock(math.inf)  # This is a child, which its parent will stop.

    def watch(step: ProofStep, hard: bool) -> None:
        if step.name == "show" or step in lemma.proof:
            on_step(step.name)
        with contextlib.suppress(LimitError):  # Before long work, see that it is not in vain.
            if hard and clock.run(doubts.is_false, lemma, step, processor=doubts.LONGEST):
                raise StepError(step, "it is false", [])

    _underway.add(lemma)
    provable = _Provable(clock, budget)
    try:
        rules.check(lemma, provable, functools.partial(follow, lemma, watch=watch))
    except RuleError as error:
        return str(error)
    except StepError as error:
        if error.step.name == "definedness" and error.step not in lemma.proof:
            return "could not show that every expression is defined"
        if lemma.proof:
            return error
        missing = "no routine proof was found, and the file has none"
        return str(error) if error.doubt is None else missing
    finally:
        _underway.remove(lemma)
    checked[lemma] = [used for used, proved in provable.answers.items() if proved]
    return None
