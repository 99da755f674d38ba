"""The two Coq files of one lemma: its statement, and the proof of it."""

import contextlib
import functools
import sys
import time
from collections.abc import Callable, Mapping
from typing import NamedTuple

from schedverify.errors import LimitError
from schedverify.formulas.language.substitution import RuleError
from schedverify.lemmas.coq.replay import OpenStepError, Replay, as_one_leaf
from schedverify.lemmas.coq.statement import Statement
from schedverify.lemmas.coq.terms import Definitions
from schedverify.lemmas.coq.written import applied, as_data
from schedverify.lemmas.files.lemma import Lemma, needs_rules
from schedverify.lemmas.kernel.definedness import defined
from schedverify.lemmas.kernel.rules import Theory, obligations
from schedverify.lemmas.sequences.checking import checked
from schedverify.lemmas.sequences.known_laws import needs_laws
from schedverify.lemmas.sequences.steps import StepError, follow

_PROOF = """\
Definition steps : list step := {steps}.
Lemma goal_holds : valid (follows {premise} (all_of [{goal}; {goal_defined}])).
Proof. apply (checked _ _ steps); vm_cast_no_check (eq_refl true). Qed.

Definition steps_defined : list step := {steps_defined}.
Lemma premise_defined : valid (follows (int 1) {premise_defined}).
Proof. apply (checked _ _ steps_defined); vm_cast_no_check (eq_refl true). Qed.

Definition for_use := Law _ (usable _ _ _ goal_holds).
Definition as_written := {written}.
Lemma all_holds : valid (as_statement as_written).
Proof.
  apply (combine_proofs _ _ _ _ _ goal_holds premise_defined); vm_cast_no_check (eq_refl true).
Qed.

Theorem proved : {module}_statement.statement.
Proof. {names}exact_no_check (stated {symbols} as_written all_holds). Qed.
"""


class Module(NamedTuple):
    """The texts of a lemma's two files, and the modules that its proof needs."""

    statement: str
    proof: str
    uses: list[str]


def module_of(lemma: Lemma, modules: Mapping[Lemma, str], seconds: float) -> Module:
    """Return the module of a lemma whose proof this process has checked, or raise `OpenStepError`.

    `modules` names the lemma's module and those of the lemmas that it rests on.
    """
    sys.setrecursionlimit(50_000)
    deadline = time.process_time() + seconds
    if needs_rules(lemma):
        return _module(lemma, modules, functools.partial(follow, lemma), deadline)
    try:
        return _module(lemma, modules, as_one_leaf, deadline)
    except OpenStepError:
        if needs_laws(lemma.statement):  # The rules may find an induction.
            with contextlib.suppress(OpenStepError):
                return _module(lemma, modules, functools.partial(follow, lemma), deadline)
        raise


def _module(
    lemma: Lemma, modules: Mapping[Lemma, str], tactic: Callable[[Theory], None], deadline: float
) -> Module:
    name, replays = Definitions(), []
    try:
        statement = Statement(lemma)
        for assumptions, goal in obligations(lemma):
            tactic(theory := Theory(assumptions, goal, checked.get(lemma, ())))
            replays.append(Replay(lemma, theory, name, modules, deadline))
        table = replays[0].table
        parts = {"goal": lemma.goal, "goal_defined": defined(lemma.goal)}
        texts = {key: table.text(table.statement(part)) for key, part in parts.items()}
    except StepError as error:
        raise OpenStepError(error.step.name, str(error)) from None
    except (LimitError, RuleError) as error:
        raise OpenStepError("statement", str(error)) from None
    names, symbols = applied(statement)
    proof = _PROOF.format(
        **texts,
        premise=table.text(replays[0].premise),
        premise_defined=replays[1].table.text(replays[1].table.statement(defined(lemma.premise))),
        steps=replays[0].steps(),
        steps_defined=replays[1].steps(),
        written=as_data(statement, name),
        module="@",
        names=f"intros {names}; " if names else "",
        symbols=symbols,
    )
    uses = sorted({used for replay in replays for used in replay.uses})
    imports = " ".join([f"{modules[lemma]}_statement", *(f"{used}_proof" for used in uses)])
    proof = name.before(proof).replace("@", modules[lemma])
    return Module(statement.source(), f"Require Import Laws.\nRequire {imports}.\n\n{proof}", uses)
