"""The two Coq files of one lemma: its statement, and the proof of it.

The proof has the statement as data for `library/Written.v`. Coq checks that it unfolds to that.
"""

import contextlib
import functools
import sys
import time
from collections.abc import Callable, Mapping
from typing import NamedTuple

from schedverify.errors import LimitError
from schedverify.formulas.language.latex import decimal_places
from schedverify.formulas.language.substitution import RuleError
from schedverify.formulas.language.tree import Node
from schedverify.lemmas.coq.replay import OpenStepError, Replay, as_one_leaf
from schedverify.lemmas.coq.statement import RANGES, Statement, chained, symbols
from schedverify.lemmas.coq.terms import Definitions, listed
from schedverify.lemmas.files.lemma import Lemma, needs_rules
from schedverify.lemmas.kernel.definedness import defined
from schedverify.lemmas.kernel.queries import start_afresh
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
_CONSTRUCTORS = {
    "+": "wbin Add",
    "*": "wbin Mul",
    "-": "wsub",
    "/": "wdiv",
    "neg": "wneg",
    "ite": "wite",
    "Rmax": "wbin Max",
    "Rmin": "wmin",
    "Rabs": "wabs",
    "ceil": "wceil",
    "power": "wbin Power",
    **{name: f"wun {name.title()}" for name in ("floor", "sqrt", "exp", "ln", "ind")},
    "<=": "wle",
    "<": "wlt",
    ">=": "wge",
    ">": "wgt",
    "=": "weq",
    "~": "wun Not",
    "/\\": "wbin (Join true)",
    "\\/": "wbin (Join false)",
    "->": "wimplies",
    "<->": "wiff",
    "True": "wtruth true",
    "False": "wtruth false",
    "either": "weither",
    "ANY": "wany",
    **{name: f"wbind {name.title()}" for name in ("SUM", "PRODUCT", "ALL")},
}

# What an index or a parameter stands for, given the number of ranges around its use.
_Scope = Mapping[str, Callable[[int], str]]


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
    start_afresh()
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


def as_data(statement: Statement, name: Definitions) -> str:
    """Return the name of the whole statement, with each definition written out."""
    numbers = {s.name: (k, s.op) for k, s in enumerate(symbols(statement.lemma), 1)}

    def later(node: Node, scope: _Scope) -> Callable[[int], str]:
        return lambda depth: data(node, scope, depth)

    def index(level: int) -> Callable[[int], str]:
        return lambda depth: name(f"windex {depth - level - 1}")

    def extreme(node: Node, scope: _Scope, depth: int) -> str:
        """Unfold `MAX` or `MIN`."""
        inside: dict[str, Callable[[int], str]] = {}
        for key, part in zip(("the first", "the last"), node.args, strict=False):
            inside[key] = later(part, scope)
        for key, level in ("at j", depth), ("at k", depth + 1):
            inside[key] = later(node.args[2], {**scope, node.name: index(level)})
        first, last, fj, fk, j, k = (Node("name", name=key) for key in (*inside, "j", "k"))
        pair = (fk, fj) if node.op == "MAX" else (fj, fk)
        leads = Node("/\\", (Node("<=", pair), Node("\\/", (Node("<=", (j, k)), Node("<", pair)))))
        term = Node("ite", (Node("ALL", (first, last, leads), name="k"), fj, Node("number")))
        return data(Node("SUM", (first, last, term), name="j"), inside, depth)

    def data(node: Node, scope: _Scope, depth: int) -> str:
        op, args = node.op, node.args
        if op == "number":
            scale = 10 ** (decimal_places(node.value) or 0)
            top = name(f"wnumber ({node.value * scale})")
            return top if scale == 1 else name(f"wdiv {top} (wnumber {scale})")
        if op == "name" and node.name in scope:
            return scope[node.name](depth)
        if op == "name" and node.name in statement.definitions:
            parameters, body = statement.definitions[node.name]
            given = {x: later(arg, scope) for x, arg in zip(parameters, args, strict=True)}
            return data(body, given, depth)
        if op in ("MAX", "MIN"):
            return extreme(node, scope, depth)
        if op in RANGES.values():
            inside = {**scope, node.name: index(depth)}
            ends = " ".join(data(end, scope, depth) for end in args[:2])
            return name(f"{_CONSTRUCTORS[op]} {ends} {data(args[2], inside, depth + 1)}")
        parts = [data(arg, scope, depth) for arg in args]
        if op == "name":
            number, kind = numbers[node.name]
            return name(f"w{kind.removesuffix('_entry')} {number} {listed(parts)}")
        if op == "^":
            return name(f"wpow {parts[0]} {args[1].value}")
        if op == "<>":
            return name(f"wun Not (weq {' '.join(parts)})")
        return name(" ".join([_CONSTRUCTORS[op], *parts]))

    premise = chained("/\\", [*statement.assumptions, Node("True")])
    claim = Node("->", (premise, Node("/\\", (statement.goal_defined, statement.goal))))
    return data(Node("/\\", (statement.premise_defined, claim)), {}, 0)


def applied(statement: Statement) -> tuple[str, str]:
    """Return names for the statement's variables and their being whole, and the list of them."""
    names, entries = [], []
    for k, (symbol, count) in enumerate(symbols(statement.lemma).items(), 1):
        indices = "".join(f" (nth {position} l 0)" for position in range(count))
        whole = symbol.op.startswith("integer")
        names.append(f"x{k} w{k}" if whole else f"x{k}")
        proof = f" (fun l => w{k}{indices})" if whole else ""
        entries.append(f"{'Integer' if whole else 'Real'} (fun l => x{k}{indices}){proof}")
    return " ".join(names), listed(entries)
