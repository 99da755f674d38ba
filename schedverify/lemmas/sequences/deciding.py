"""The verdict on a lemma: a proof with an example, or a counterexample at a small size."""

from dataclasses import replace

from schedverify.lemmas.clock import Clock
from schedverify.lemmas.files.lemma import Lemma, needs_rules
from schedverify.lemmas.scalars.witnesses import Question, Witness
from schedverify.lemmas.sequences import small_sizes
from schedverify.lemmas.sequences.checking import decide_scalar, establish
from schedverify.lemmas.sequences.examples import find_example
from schedverify.lemmas.verdict import Proof, Verdict

_ENGINES = ("rules", "z3", "evaluation")
_FIRST_LOOK = 1.0  # seconds of processor time at small sizes, before a routine proof is sought
_LONGEST_LOOK = 5.0
_FAULTS = [Question.UNDEFINED, Question.FALSE]


def decide(lemma: Lemma, clock: Clock, polish: bool) -> Proof:
    """Decide a lemma. With `polish`, its example is made one that a reader can learn from."""
    if not needs_rules(lemma):
        return _decide_scalar(lemma, clock)
    proof = Proof(lemma.id, "unknown", None, "", _ENGINES)
    first = None if lemma.proof else small_sizes.look(lemma, _FAULTS, clock, _FIRST_LOOK, 3)
    if first and first.witness:
        return _with(proof, first)
    failure = establish(lemma, clock, 0.75 if lemma.proof else 0.5)
    if failure:
        proof = replace(proof, reason=failure.reason, failed_step=failure.step)
        longer = small_sizes.look(lemma, _FAULTS, clock, _LONGEST_LOOK)
        proof = _with(proof, longer if longer.witness or longer.size or not first else first)
        if proof.witness:
            return proof
    example = find_example(lemma, clock, polish and not failure)
    if not isinstance(example, Witness):
        verdict, reason = example
        if failure and verdict == "unknown":
            return replace(proof, reason=f"{proof.reason}; and {reason}")
        return Proof(lemma.id, verdict, None, reason, _ENGINES)
    if failure:
        return proof
    steps = f"each of its {len(lemma.proof)} steps" if lemma.proof[1:] else "it"
    reason = f"the rules for sums and Z3 establish {steps}, for all sizes"
    return replace(proof, verdict="proved", reason=reason, example=example.values or None)


def _decide_scalar(lemma: Lemma, clock: Clock) -> Proof:
    if "sum" not in lemma.statement.ops or "limit" in lemma.statement.ops:
        return decide_scalar(lemma, clock)
    proof = decide_scalar(lemma, Clock(max(0.9 * clock.left(), clock.left() - 2)))
    if proof.verdict != "unknown":
        return proof
    return _with(proof, small_sizes.look(lemma, _FAULTS, clock, _FIRST_LOOK))


def _with(unknown: Proof, found: small_sizes.Finding) -> Proof:
    if found.witness:
        name: Verdict = "refuted" if found.question is Question.FALSE else "ill-defined"
        return Proof(unknown.id, name, found.witness.values, found.witness.reason, _ENGINES[1:])
    if not found.size:
        return unknown
    reason = f"{unknown.reason}; it has no counterexample with sizes up to {found.size}"
    return replace(unknown, reason=reason, holds_up_to=found.size)
