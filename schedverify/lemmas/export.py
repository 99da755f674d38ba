"""The queries behind a verdict as SMT-LIB scripts, and cvc5's answer to them."""

import contextlib
import functools
from dataclasses import replace
from importlib.util import find_spec
from typing import NamedTuple

from schedverify.errors import InputError, LimitError
from schedverify.formulas.language.substitution import unrolled
from schedverify.lemmas.clock import Clock
from schedverify.lemmas.files.lemma import Lemma, needs_rules
from schedverify.lemmas.kernel import rules
from schedverify.lemmas.kernel.logic import both, implies, negation
from schedverify.lemmas.kernel.queries import Query
from schedverify.lemmas.scalars import queries
from schedverify.lemmas.scalars.deciding import closed
from schedverify.lemmas.sequences.checking import checked, establish, used_by
from schedverify.lemmas.sequences.steps import follow
from schedverify.lemmas.verdict import Proof


class Script(NamedTuple):
    """An SMT-LIB script. Unless it is `exact`, a model of it need not be a real point.

    `replaced` names what was worked out before the script was written.
    """

    text: str
    exact: bool = True
    replaced: str = ""


def scripts(lemma: Lemma, clock: Clock) -> list[Script]:
    """Return scripts that are all `unsat` only if the lemma holds and is defined."""
    if not needs_rules(lemma):
        return [_scalar_script(lemma, clock)]
    if establish(lemma, clock, 3 / 4):
        claims = both(*(implies(given, goal) for given, goal in rules.obligations(lemma)))
        return [_script(lemma, clock.run(lambda: Query([negation(claims)]).text))]
    found = []
    for part in (*used_by(lemma), lemma):
        found += clock.run(_proof_scripts, part) if needs_rules(part) else scripts(part, clock)
    return found


def _proof_scripts(lemma: Lemma) -> list[Script]:
    asked = rules.check(lemma, checked[lemma], functools.partial(follow, lemma))
    return [_script(lemma, query.text) for query in asked]


def _script(lemma: Lemma, query: str) -> Script:
    title = f"; {' '.join(lemma.id.split())}: the proof needs every query to be unsat."
    return Script(f"{title}\n(set-logic ALL)\n{query}\n(check-sat)\n")


def _scalar_script(lemma: Lemma, clock: Clock) -> Script:
    worked_out, replaced = lemma, ""
    with contextlib.suppress(LimitError):
        worked_out = clock.run(closed, lemma, share=1 / 2)
        fixed = (x for x in lemma.statement.walk() if x.op == "sum" and x.is_closed)
        long_sum = any(unrolled(x) is None for x in fixed)
        replaced = "a limit" if "limit" in lemma.statement.ops else "a long sum" * long_sum
    query, exact = clock.run(queries.export, worked_out)
    lines = [
        f"; {' '.join(lemma.id.split())}",
        "; unsat: wherever the assumptions allow, everything is defined and the goal holds.",
        *[f"; The query holds our value of {replaced}, and does not check it."] * bool(replaced),
        f"(set-logic {'QF_NIRA' if '() Int)' in query or 'to_real' in query else 'QF_NRA'})",
    ]
    return Script("\n".join([*lines, query, "(check-sat)\n"]), exact, replaced)


def with_cvc5(proof: Proof, lemma: Lemma, clock: Clock) -> Proof:
    """Add cvc5's opinion. It agrees only with what it saw, and a loose query's model is nothing."""
    if proof.verdict in ("unknown", "vacuous") or (needs_rules(lemma) and proof.witness):
        return proof
    asked, agreed = [], []
    with contextlib.suppress(LimitError):
        asked = scripts(lemma, clock)
    for script in asked:
        with contextlib.suppress(LimitError):
            satisfiable = clock.run(ask_cvc5, script.text, share=1 / min(len(asked), 10))
            if satisfiable and not script.exact:
                continue
            if satisfiable == (proof.verdict == "proved"):
                return proof.in_doubt(f"cvc5 disagrees with the verdict {proof.verdict}")
            agreed.append(script)
    if not agreed:
        opinion = "gives no opinion"
    elif len(agreed) < len(asked):
        opinion = f"agrees on {len(agreed)} of {len(asked)} queries, and has no opinion on the rest"
    elif replaced := max(script.replaced for script in asked):
        opinion = f"finds no fault, but was given our value of {replaced}"
    else:
        proof = replace(proof, engines=(*proof.engines, "cvc5"))
        exact = all(script.exact for script in asked)
        opinion = "agrees" if exact else "agrees, given our laws of the functions"
    return replace(proof, reason=f"{proof.reason}; cvc5 {opinion}")


def require_cvc5() -> None:
    if find_spec("cvc5") is None:
        raise InputError("a second opinion needs cvc5: pip install 'schedverify[cvc5]'")


def ask_cvc5(script: str) -> bool:
    """Say whether an SMT-LIB script is satisfiable. Call this in a child process."""
    import cvc5

    solver = cvc5.Solver(cvc5.TermManager())
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "lemma")
    answer = ""
    while not (command := parser.nextCommand()).isNull():
        answer = command.invoke(solver, parser.getSymbolManager()).strip()
    if answer not in ("sat", "unsat"):
        raise LimitError(f"it answers {answer}")
    return answer == "sat"
