"""A point at which a lemma's assumptions hold, and not merely because a range is empty."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

from schedverify.errors import LimitError
from schedverify.formulas.language.substitution import is_index
from schedverify.formulas.language.tree import ENTRIES, RANGES, Node
from schedverify.lemmas.clock import Clock
from schedverify.lemmas.files.lemma import Assumption, Lemma
from schedverify.lemmas.kernel.logic import FALSE, TRUE, both, negation
from schedverify.lemmas.scalars.witnesses import Question, Witness, check
from schedverify.lemmas.sequences import small_sizes
from schedverify.lemmas.sequences.checking import establish
from schedverify.lemmas.sequences.steps import plain_assumptions
from schedverify.lemmas.verdict import Verdict

_GLANCE = 0.15  # seconds of processor time
_FIRST_LOOK = 1.0
_LONGEST_LOOK = 5.0
_EMPTY = " unless a range is empty"
_ADVICE = "to show otherwise, give values under [example]"


def find_example(lemma: Lemma, clock: Clock, polish: bool) -> Witness | tuple[Verdict, str]:
    """Return a point that meets the assumptions, or the verdict that its lack calls for.

    With `polish`, each name is positive somewhere if it can be, so one that must be 0 stands out.
    """

    def chosen(premise: Node, size: int, witness: Witness) -> Witness:
        values = [(name.partition("[")[0], x) for name, x in witness.values.items()]
        if polish and dict(values).keys() - {name for name, x in values if x[0] not in "-0"}:
            alone, improve = _alone(lemma, premise), small_sizes.with_positive_values
            with contextlib.suppress(LimitError):
                return clock.run(improve, alone, size, witness, processor=_FIRST_LOOK / 2)
        return witness

    if not lemma.assumptions:
        return Witness({}, "")
    ranges = (part for part in lemma.premise.conjuncts() if part.op == "all")
    filled = list(dict.fromkeys(Node("<=", part.args[2:]) for part in ranges))
    inner = sorted(set(_cases(lemma.statement, True)))
    premise = both(lemma.premise, *filled)
    best = _look(lemma, both(premise, *inner), clock, _GLANCE)
    if best.witness:
        return chosen(both(premise, *inner), best.size, best.witness)
    if not (example := _look(lemma, premise, clock, _FIRST_LOOK)).witness:
        for extra, proviso in (([], ""), (filled, _EMPTY)):
            if _contradicts(lemma, extra, clock):
                return "vacuous", f"the assumptions cannot hold together{proviso}"
        if not (example := _look(lemma, premise, clock, _LONGEST_LOOK)).witness:
            doubt = "no values were found that meet the assumptions, which may be contradictory"
            return "unknown", f"{doubt}; {_ADVICE}"
    # Some cases may exclude each other, and an assumption such as n == 1 excludes some openly.
    plain = both(*plain_assumptions(lemma.premise))
    points = [example]
    for case in inner if best.complete or best.size > 2 else ():
        alone = _alone(lemma, case)
        if any(x.witness and Question.POSSIBLE in check(alone, x.witness.model) for x in points):
            continue
        allowed = _look(lemma, both(plain, case), clock, _FIRST_LOOK)
        found = allowed.witness and _look(lemma, both(lemma.premise, case), clock, _FIRST_LOOK)
        if found and found.witness:
            points.append(found)
        elif found and found.size >= allowed.size:
            if _contradicts(lemma, [case], clock):
                return "vacuous", f"the assumptions cannot hold together{_EMPTY}"
            if found.complete:
                doubt = f"with sizes up to {found.size}, the assumptions fail{_EMPTY}"
                return "unknown", f"{doubt}; {_ADVICE}"
    return chosen(premise, example.size, example.witness)


def _cases(statement: Node, true: bool) -> Iterator[Node]:
    """Yield statements that each range is reached, under any condition on indices alone."""
    op = statement.op
    if op == "not":
        yield from _cases(statement.args[0], not true)
    elif op in RANGES:
        index, body, *ends = statement.args
        for case in list(_cases(body, true)) or [TRUE]:
            if op != ("any" if true else "all") or case != TRUE:
                yield Node("any", (index, case, *ends))
    elif op == ("or" if true else "and"):
        guards = [part for part in statement.args if _is_about_indices(part)]
        others = [part for part in statement.args if part not in guards]
        reached = [negation(part) if true else part for part in guards]
        cases = [case for part in others for case in _cases(part, true)]
        yield from (both(*reached, case) for case in cases or [TRUE] * bool(guards and others))
    else:
        for part in statement.args:
            yield from _cases(part, true)


def _is_about_indices(statement: Node) -> bool:
    simple = statement.ops.isdisjoint((*ENTRIES, *RANGES, "real"))
    return simple and any(map(is_index, statement.free))


def _alone(lemma: Lemma, premise: Node) -> Lemma:
    return replace(lemma, premise=premise, goal=TRUE)


def _look(lemma: Lemma, premise: Node, clock: Clock, seconds: float) -> small_sizes.Finding:
    return small_sizes.look(_alone(lemma, premise), [Question.POSSIBLE], clock, seconds)


def _contradicts(lemma: Lemma, extra: list[Node], clock: Clock) -> bool:
    added = (Assumption(f"{k}'", "", part, "") for k, part in enumerate(extra))
    premise, assumptions = both(lemma.premise, *extra), (*lemma.assumptions, *added)
    absurd = replace(lemma, premise=premise, assumptions=assumptions, goal=FALSE, proof=())
    return not establish(absurd, Clock(clock.left() / 4), processor=_LONGEST_LOOK)
