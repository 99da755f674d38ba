"""The work before Z3's: limits are worked out, and sums get guesses at a closed form.

A guess is used only where it is shown to telescope: by Z3 in a lemma, and by algebra in a ratio.
"""

import contextlib
from fractions import Fraction

from schedverify.errors import LimitError
from schedverify.formulas.analysis.known_sums import as_harmonic, geometric_guess, polynomial_total
from schedverify.formulas.analysis.limits import Follows, settle
from schedverify.formulas.language.substitution import unrolled
from schedverify.formulas.language.tree import Node, number, rebuild
from schedverify.formulas.values.evaluation import UndefinedError, value


def _by_algebra(assumptions: tuple[Node, ...], equation: Node) -> bool:
    from schedverify.formulas.analysis.sympy_forms import is_identity

    return is_identity(assumptions, equation)


def close(node: Node, known: tuple[Node, ...] = (), follows: Follows = _by_algebra) -> Node:
    """Return a tree of the same meaning. The `known` statements may help to find a limit."""
    if node.ops.isdisjoint(("sum", "limit")):
        return node
    node = rebuild(node, tuple(close(arg, known, follows) for arg in node.args))
    if node.op == "limit":
        return settle(node, known, follows)
    if node.op != "sum" or unrolled(node) is not None:
        return node
    with contextlib.suppress(LimitError, UndefinedError):  # A long sum may be a rational number.
        if node.is_closed and isinstance(exact := value(node, {}), int | Fraction):
            return number(exact)
    return node._replace(args=(*node.args, *_guesses(node)))


def _guesses(total: Node) -> list[Node]:
    index, term = total.args[:2]
    if as_harmonic(total):
        return []
    if guess := geometric_guess(term, index) or polynomial_total(term, index, number(1), index):
        return [guess]
    from schedverify.formulas.analysis.sympy_forms import guesses

    return guesses(total)
