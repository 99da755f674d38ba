"""Facts that follow from other lemmas: the library's laws of sums, and statements about scalars.

The kernel takes a lemma only once it is proved, so nothing here is trusted.
"""

import contextlib
import functools
from collections.abc import Iterable

from schedverify.formulas.language.substitution import Formula, RuleError, at, is_index, substitute
from schedverify.formulas.language.tree import ENTRIES, RANGES, Node
from schedverify.lemmas.files.lemma import BEYOND_SCALARS, Lemma
from schedverify.lemmas.files.reading import shipped_lemma
from schedverify.lemmas.kernel.definedness import defined
from schedverify.lemmas.kernel.logic import ONE, TRUE, ZERO, both, implies, only_if
from schedverify.lemmas.kernel.rules import Theory
from schedverify.lemmas.kernel.terms import Term, quantity
from schedverify.lemmas.sequences import sums

_I, _J = Node("integer", name="i'0"), Node("integer", name="i'1")


def _law(theory: Theory, name: str, binder: Node, x: Formula, **more: Node) -> list[Node]:
    """Return a lemma of the library for this range and this sequence x, if it can be had."""
    values = {"first": binder.args[2], "last": binder.args[3], **more}
    with contextlib.suppress(RuleError):
        integers = {Node("integer", name=key): value for key, value in values.items()}
        return [theory.use(shipped_lemma(f"library/{name}"), integers, {"x": x})]
    return []


def of_extreme(theory: Theory, total: Node) -> list[Node]:
    """Return what `max` or `min` over a range means, if the sum was written as one."""
    choice = total.args[1]
    if choice.op == "if" and choice.args[0].op == "all" and choice.args[0].args[1].op == "and":
        bound, term = choice.args[0].args[1].args[0], choice.args[1]
        if bound.op == "<=" and term in bound.args:
            x = Formula((_I,), substitute(term, {total.args[0]: _I}))
            return _law(theory, "maximum" if term is bound.args[1] else "minimum", total, x)
    return []


def of_product(theory: Theory, product: Node) -> list[Node]:
    return _law(theory, "product-sign", product, Formula((_I,), at(product, _I)))


def rewritings(theory: Theory, total: Node) -> list[tuple[Node, Node]]:
    """Return a sum reversed, shifted, or with its triangle exchanged, each form with its law."""
    index, term, first, last = total.args
    laws = []
    places = (x for entry in term.walk() if entry.op in ENTRIES for x in entry.args)
    for place in dict.fromkeys(x for x in places if index in x.free and x != index):
        for name, sign in (("reverse", 1), ("shift", -1)):
            if c := _constant(place + sign * index, index):
                laws += _law(theory, name, total, Formula((_I,), at(total, _I)), c=c)
    found = [(_conclusion(law).args[1], law) for law in laws]
    parts = sums.parts(at(total, _I))
    for part in parts if len(parts) == 1 and parts[0].total else ():
        assert part.total
        low, high = part.total.args[2:]
        body = part.factor * at(part.total, _J)
        for side, end, gap in (0, (low, first), _I - high), (1, (high, last), low - _I):
            if quantity(end[0]) is quantity(end[1]) and (d := _constant(gap, _I)):
                x = Formula((_J, _I) if side else (_I, _J), body)
                found += [
                    (_conclusion(law).args[1 - side], law)
                    for law in _law(theory, "triangle", total, x, d=d)
                ]
    return found


def _conclusion(law: Node) -> Node:
    return law.args[-1] if law.op == "or" else law


def _constant(term: Node, index: Node) -> Node | None:
    """Return the term without the index, if it is whole and the same at each."""
    fixed = substitute(term, {index: ZERO})
    plain = fixed.is_whole and not any(map(is_index, fixed.free))
    return fixed if plain and quantity(term) is quantity(fixed) else None


@functools.cache
def needs_laws(node: Node) -> bool:
    """Say whether a formula has a part that the prover for scalars knows better."""
    power = node.op == "pow" and node.args[1].op != "number"
    total = node.op == "sum" and node.ops.isdisjoint(BEYOND_SCALARS)
    function = node.op in ("exp", "ln", "factorial", "binomial")
    return power or total or function or any(map(needs_laws, node.args))


def by_scalars(theory: Theory, claim: Node, facts: Iterable[Node]) -> list[Node]:
    """Return the fact that these facts imply the claim, if the prover for scalars shows it.

    It sees a variable in place of each entry, and of each range that holds one.
    """
    atoms: dict[Term, Node] = {}
    values: dict[Node, Node] = {}

    def scalar(node: Node) -> Node:
        if node.op in ("all", "any"):
            return Node("==", (atom(only_if(node, ONE)), ONE))
        if node.op in (*ENTRIES, *RANGES) and node.ops & BEYOND_SCALARS:
            return atom(node)
        return node._replace(args=tuple(map(scalar, node.args)))

    def atom(node: Node) -> Node:
        new = Node("integer" if node.is_whole else "real", name=f"t'{len(atoms)}")
        values.setdefault(atoms.setdefault(quantity(node), new), node)
        return atoms[quantity(node)]

    given = list(map(scalar, facts))
    given = [x if "all" in defined(x).ops else implies(defined(x), x) for x in given]
    goal = implies(both(*given), scalar(claim))
    lemma = Lemma("a step about scalars", "", tuple(sorted(goal.free)), TRUE, goal)
    with contextlib.suppress(RuleError):
        return [theory.use(lemma, values, {})]
    return []
