"""Deciding a lemma, with the prover for scalars and the rules for sums, each helping the other."""

import importlib
import math
from dataclasses import replace

from schedverify.errors import InputError
from schedverify.formats.files import FilePath
from schedverify.formulas.language.tree import degree
from schedverify.lemmas.clock import Clock, one_child
from schedverify.lemmas.files.lemma import Lemma, needs_rules
from schedverify.lemmas.verdict import Proof

DEFAULT_SECONDS = 60.0


def prove(
    lemma: Lemma,
    seconds: float = DEFAULT_SECONDS,
    *,
    cvc5: bool = False,
    coq: FilePath | None = None,
) -> Proof:
    """Decide a lemma.

    Args:
        lemma: One from `read_lemma` or `parse_lemma`.
        seconds: The time limit, after which the verdict is `unknown`.
        cvc5: Whether that solver then gets as long again.
        coq: A folder to write a proved lemma to, for Coq to check. That search gets as long again.
    """
    from schedverify.lemmas import export

    if not seconds > 0:
        raise InputError(f"seconds: expected a positive number, found {seconds}")
    if cvc5:
        export.require_cvc5()
    if coq is not None:
        from schedverify.lemmas.coq.export import export as export_to_coq
        from schedverify.lemmas.coq.folder import Folder

        Folder(coq)  # A folder that is of no use shows before the work.
        proof = prove(lemma, seconds, cvc5=cvc5)
        proved = [lemma] if proof.verdict == "proved" else []
        return replace(proof, coq=export_to_coq([lemma], proved, coq, seconds)[lemma])
    sums = (x for x in lemma.statement.walk() if x.op == "sum" and not needs_rules(lemma))
    if lemma.derivation or any(degree(x.args[1], x.args[0]) == math.inf for x in sums):
        importlib.import_module("sympy")  # Once here, and not again in the child of each lemma.
    proof = decide(lemma, seconds, polish=True)
    return export.with_cvc5(proof, lemma, Clock(seconds)) if cvc5 else proof


def decide(lemma: Lemma, seconds: float, polish: bool = False) -> Proof:
    """Return the verdict alone. Unless asked to `polish` it, its example is the first found."""
    from schedverify.lemmas.sequences import deciding

    if lemma.clash:
        return Proof(lemma.id, "ill-defined", None, lemma.clash, ())
    with one_child():
        return deciding.decide(lemma, Clock(seconds), polish)


def to_smtlib(lemma: Lemma) -> str:
    """Return an SMT-LIB script whose `unsat` shows that the lemma never fails or is undefined."""
    from schedverify.lemmas.export import scripts

    if lemma.clash:
        raise InputError(f"{lemma.id}: {lemma.clash}")
    return "(reset)\n".join(script.text for script in scripts(lemma, Clock(DEFAULT_SECONDS)))
