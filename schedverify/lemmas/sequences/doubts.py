"""Why a step of a proof fails: values at which it is false, or at which it is in doubt."""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import replace

from schedverify.errors import InputError, LimitError
from schedverify.formulas.language.expansion import expand
from schedverify.formulas.language.substitution import RuleError, at, substitute
from schedverify.formulas.language.syntax import outer_parts, parse
from schedverify.formulas.language.tree import ENTRIES, Node, number
from schedverify.lemmas.files.lemma import Citation, Lemma, ProofStep, Variable
from schedverify.lemmas.kernel.logic import both, either, implies
from schedverify.lemmas.scalars.witnesses import Question
from schedverify.lemmas.sequences import small_sizes
from schedverify.lemmas.sequences.steps import StepError, claim_of, condition_of, plain_assumptions

LONGEST = 5.0  # seconds of processor time

_LOOK = 1.0
_LARGEST_SIZE = 4
_SHOWN_VALUES = 40


def is_false(lemma: Lemma, step: ProofStep) -> bool:
    return _counterexample(_alone(lemma, step, step.claim, _settled(lemma, step)), {})[0] != ""


def explain(lemma: Lemma, error: StepError) -> str:
    """Give a point where the step is false; or where only what it cites holds; or a doubt."""
    step, claim = error.step, error.claim or error.step.claim
    if error.doubt is None:
        return f"fails: {error}"
    whole = _alone(lemma, step, claim, _settled(lemma, step))
    sums = dict(_named_sums(lemma, step, whole))
    if values := _counterexample(whole, sums)[0]:
        return (
            f"fails: {error}, and is false at {values}" if error.claim else f"is false at {values}"
        )
    cited = _alone(lemma, step, claim, _cited(lemma, step))
    values, size = _counterexample(cited, sums)
    if values:
        return f"fails: {error}; the facts in use allow {values}"
    reason = f"fails: {error}; split it into smaller steps"
    if not size:
        return reason
    reason += f", as it follows with sizes up to {size}"
    beyond = either(*(Node("==", (number(size + 1), n)) for n in cited.sizes))
    model = small_sizes.solve([*error.doubt, beyond], sums)[1] if error.doubt else {}
    own = [name for name in model if "'" not in name]  # The others are positions that we named.
    few = len(own) <= _SHOWN_VALUES / 2
    shown = {name: model[name] for name in own if few or name in sums or "[" not in name}
    return f"{reason}; the rules cannot exclude {_with_sums(shown, sums)}" if shown else reason


def _with_sums(values: Mapping[str, object], sums: Mapping[str, Node]) -> str:
    """List the values of the names, and then those of the sums."""
    groups = ([f"{k} = {x}" for k, x in values.items() if (k in sums) == s] for s in (False, True))
    listed = (", ".join(x[:_SHOWN_VALUES] + ["..."] * (len(x) > _SHOWN_VALUES)) for x in groups)
    return ", with ".join(filter(None, listed))


def _counterexample(alone: Lemma, sums: Mapping[str, Node]) -> tuple[str, int]:
    """Return the values at which a step fails, or else the size up to which there are none."""
    try:
        size, _, witness, _ = small_sizes.scan(
            alone, [Question.FALSE], _LOOK, _LARGEST_SIZE, _LARGEST_SIZE
        )
    except (RuleError, LimitError):
        return "", 0
    return (_with_sums(witness.with_values_of(sums), sums), 0) if witness else ("", size)


def _alone(lemma: Lemma, step: ProofStep, claim: Node, facts: Iterator[Node]) -> Lemma:
    """Return a claim as a lemma of its own. An `all` in front becomes a variable."""
    given = [*facts, *condition_of(step)]
    if step.choice and claim is step.claim:
        claim = _ranging("any", step.choice, claim)
    form = parse(_text(lemma, step) or "0", "")
    while claim.op == form.op == "all":
        index = Variable(Node("integer", name=form.args[1].name), (claim.args[2], claim.args[3]))
        if index.node.name in both(*given, claim).names:
            break
        given += condition_of(ProofStep("", (index,)))
        form, claim = form.args[0], at(claim, index.node)
    premise = both(*given)
    entries = {Node(x.op, name=x.name) for x in both(premise, claim).walk() if x.op in ENTRIES}
    variables = tuple(sorted(both(premise, claim).free))
    return replace(lemma, variables=variables, sequences=(*entries,), premise=premise, goal=claim)


def _ranging(op: str, variable: Variable, statement: Node) -> Node:
    index = Node("integer", name="#1")
    return Node(op, (index, substitute(statement, {variable.node: index}), *(variable.ends or ())))


def _fact(step: ProofStep, arguments: tuple[Node, ...] = ()) -> Node:
    """Return what a step states, at these values of its first variables and all of the others."""
    claim = claim_of(step)
    if step.choice:
        op = "integer_entry" if step.variables else "integer"
        position = Node(op, tuple(v.node for v in step.variables), name=step.choice.node.name)
        claim = both(*condition_of(ProofStep("", (step.choice,))), claim)
        claim = substitute(claim, {step.choice.node: position})
    fact = implies(both(*condition_of(step)), claim)
    for variable in reversed(step.variables[len(arguments) :]):
        fact = _ranging("all", variable, fact) if variable.ends else fact
    return substitute(fact, {v.node: x for v, x in zip(step.variables, arguments, strict=False)})


def _before(lemma: Lemma, step: ProofStep) -> list[ProofStep]:
    names = [*(earlier.name for earlier in lemma.proof), step.name]
    return list(lemma.proof[: names.index(step.name)])


def _settled(lemma: Lemma, step: ProofStep) -> Iterator[Node]:
    """Yield the assumptions, and what is known of the positions that earlier steps chose."""
    yield lemma.premise
    for earlier in _before(lemma, step):
        if earlier.choice and not all(variable.ends for variable in earlier.variables):
            raise LimitError("a choice depends on a variable without a range")
        if earlier.choice:
            yield _fact(earlier)


def _citations(lemma: Lemma, step: ProofStep) -> tuple[Citation, ...]:
    names = [x.name for x in lemma.assumptions] + [x.name for x in _before(lemma, step)]
    return tuple(map(Citation, names)) if step.by is None else step.by


def _cited(lemma: Lemma, step: ProofStep) -> Iterator[Node]:
    yield from plain_assumptions(lemma.premise)
    for name, arguments, _, left_open in _citations(lemma, step):
        yield from (x.statement for x in lemma.assumptions if x.name == name)
        yield from (_fact(x, () if left_open else arguments) for x in lemma.proof if x.name == name)
    if step.induction:
        k, own = step.induction.node, tuple(variable.node for variable in step.variables)
        before = substitute(_fact(step, own), {k: k - 1})
        yield before if step.induction.ends else implies(Node("<", (number(0), k)), before)


def _text(lemma: Lemma, step: ProofStep) -> str:
    return dict(lemma.written.texts).get("show", "") if step.name == "show" else step.text


def _named_sums(lemma: Lemma, step: ProofStep, alone: Lemma) -> Iterator[tuple[str, Node]]:
    """Yield the sums of a step and of the steps that it cites, in the author's words."""
    cited = {citation.name for citation in _citations(lemma, step)}
    texts = [_text(lemma, step), *(x.text for x in lemma.proof if x.name in cited)]
    scope = {x.name: x for x in (*alone.variables, *alone.sequences)}
    for part in (part for text in texts if text for part in outer_parts(text)):
        with contextlib.suppress(InputError):  # It is a statement, or has an index of its own.
            tree = expand(parse(part, ""), scope, dict(lemma.written.lets), "", False)
            if tree.ops & {"sum", "product"}:
                yield part, tree
