"""The standard laws of functions, powers, floors and sums, in the lemmas' language.

Each is true wherever it is defined. The tests evaluate all of them exactly.
"""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import cast

from schedverify.formulas.analysis.known_sums import as_harmonic, whole_ends
from schedverify.formulas.language.expansion import expand
from schedverify.formulas.language.substitution import at, substitute
from schedverify.formulas.language.syntax import parse
from schedverify.formulas.language.tree import Node, add, multiply, number, power, whole_exponent
from schedverify.formulas.values.evaluation import value
from schedverify.lemmas.kernel.logic import both, either, implies

MAX_RESIDUES = 64

# The arguments are a and b. In a law of two occurrences, those of the other are c and d.
ALONE = {
    "exp": ["exp(a) > 0", "exp(a) > 1 + a or (a == 0 and exp(a) == 1)"],
    "ln": ["ln(a) < a - 1 or (a == 1 and ln(a) == 0)"],
    "pow": [
        "implies(a > 0, a^b > 0) and implies(a != 0, a^b != 0)",
        "implies(a == 0 and b > 0, a^b == 0)",
        "implies(b == 0 or a == 1, a^b == 1)",
        "implies(b == 1, a^b == a)",
        "implies(a >= 1 and b >= 0, a^b >= 1) and implies(a >= 1 and b <= 0, a^b <= 1)",
        "implies(0 <= a <= 1 and b >= 0, a^b <= 1)",
        "implies(a > 0 and (b >= 1 or b <= 0), a^b >= 1 + b*(a - 1))",  # Bernoulli's inequality
        "implies(a > 0 and 0 <= b <= 1, a^b <= 1 + b*(a - 1))",
    ],
    "factorial": ["factorial(a) >= 1 and factorial(a) >= a", "a > 1 or factorial(a) == 1"],
    "binomial": [
        "binomial(a, b) >= 1 if 0 <= b <= a else binomial(a, b) == 0",
        "implies(b == 0 or b == a, binomial(a, b) == 1)",
        "implies(0 < b < a, binomial(a, b) >= a)",
        "implies(b == 1 or b == a - 1, binomial(a, b) == a)",
    ],
}
TOGETHER = {
    "factorial": [
        "implies(a == c, factorial(a) == factorial(c))",
        "implies(a == c + 1, factorial(a) == a*factorial(c))",
        "implies(a > c, factorial(a) >= a*factorial(c))",
    ],
    "binomial": [
        "implies(a == c and (b == d or b == c - d), binomial(a, b) == binomial(c, d))",
        "implies(a == c and b == d + 1, b*binomial(a, b) == (c - d)*binomial(c, d))",
        "implies(a == c + 1 and b == d, (a - b)*binomial(a, b) == a*binomial(c, d))",
        "implies(a == c + 1 and b == d + 1, b*binomial(a, b) == a*binomial(c, d))",
        "implies(a > c and b == d, binomial(a, b) >= binomial(c, d))",
    ],
}
# Two powers with one exponent: x^b is monotone, so is x^b/x, and it is convex or concave.
POWERS = [
    "implies(0 <= a <= c, a^b <= c^b if b >= 0 else a^b >= c^b)",
    "implies(0 <= a <= c, c*a^b <= a*c^b if b >= 1 else c*a^b >= a*c^b)",
    "implies(a >= 0 < c and 0 <= b <= 1, c*a^b <= c^b*(c + b*(a - c)))",
    "implies(a >= 0 < c and not 0 < b < 1, c*a^b >= c^b*(c + b*(a - c)))",
]
# These bring in new parts, so each is used only where the lemma has one of the ops beside it.
BRIDGES: dict[str, list[tuple[tuple[str, ...], str]]] = {
    "factorial": [  # Stirling's formula
        (("exp", "ln", "pow"), "0.9189 < ln(factorial(a)) - (a + 1/2)*ln(a) + a <= 1"),
    ],
    "binomial": [
        (("factorial",), "binomial(a, b)*factorial(b)*factorial(a - b) == factorial(a)"),
        (("exp", "ln", "pow"), "0 <= ln(binomial(a, b)) - b*(ln(a) - ln(b)) <= b"),
        (("exp", "ln", "pow"), "ln(binomial(a, b)) <= a*ln(2)"),
    ],
}
# c is 1/a + 1/(a + 1) + ... + 1/b, which is compared with an integral.
HARMONIC = "implies(0 < a <= b, (1/a + 1/b)/2 <= c - ln(b) + ln(a) <= 1/a)"
SQUARES = "implies(0 < a <= b, 1/b^2 <= c - 1/a + 1/b <= 1/a^2)"  # the same for 1/a^2 + ... + 1/b^2

_NAMES = {name: Node("real", name=name) for name in "abcd"}


@functools.cache
def read_law(text: str) -> Node:
    return expand(parse(text, "a law"), _NAMES, {}, "a law", True)


def instance(text: str, *values: Node) -> Node:
    """Return a law with the values in place of a, b, c and d, all at once."""
    return substitute(read_law(text), dict(zip(_NAMES.values(), values, strict=False)))


def standard_laws(node: Node, earlier: Sequence[Node]) -> Iterator[Node]:
    """Yield the laws of a part, alone and with the parts met before it."""
    for law in ALONE.get(node.op, ()):
        yield instance(law, *node.args)
    if node.op == "pow" and node.args[1].is_whole:
        yield instance("a < 0 or a == 0 or a > 0", node.args[1])  # No integer lies between these.
    for k in range(2, 13) if node.op == "pow" and node.args[0].op == "number" else ():
        yield from law_at_sizes(node, [k], k)
    for other in earlier:
        for law in TOGETHER.get(node.op, ()) if other.op == node.op else ():
            for one, two in ((node.args, other.args), (other.args, node.args)):
                yield instance(law, one[0], one[-1], two[0], two[-1])
    for law in (HARMONIC, SQUARES) if node.op == "sum" else ():
        if harmonic := as_harmonic(node, squared=law == SQUARES):
            unscaled = node * power(harmonic.scale, number(-1))
            yield instance(law, harmonic.first, harmonic.last, unscaled)


def laws_of_powers(parts: Sequence[Node]) -> Iterator[list[Node]]:
    """Yield each law that compares two powers, for all pairs among the parts."""
    pairs = list(itertools.permutations((node for node in parts if node.op == "pow"), 2))
    for law in POWERS:
        yield [instance(law, *x.args, y.args[0]) for x, y in pairs if x.args[1] == y.args[1]]


def bridging_laws(parts: Sequence[Node]) -> Iterator[Node]:
    """Yield the laws that tie the factorials and binomials among the parts to the others."""
    ops = {node.op for node in parts}
    for node in parts:
        for needs, law in BRIDGES.get(node.op, ()):
            if ops.intersection(needs):
                yield instance(law, *node.args)


def laws_of_last_terms(total: Node, earlier: Sequence[Node]) -> Iterator[Node]:
    """A sum of one term is that term, and two sums that end one apart differ by one term."""
    first, last = whole_ends(total)
    yield instance("implies(a == b, c == d)", first, last, total, at(total, first))
    for other in (x for x in earlier if x.op == "sum" and x.args[:3] == total.args[:3]):
        for longer, shorter in ((total, other), (other, total)):
            end = whole_ends(longer)[1]
            follows = instance("a == b + 1 >= c", end, shorter.args[3], first)
            yield implies(follows, Node("==", (longer, shorter + at(total, end))))


def size_arguments(node: Node) -> tuple[Node, ...]:
    """Return the arguments that, once they are fixed integers, make a part a polynomial."""
    if node.op == "sum":
        return node.args[2:4]
    return node.args[-1:] if node.op in ("pow", "factorial", "binomial") else ()


def law_at_sizes(node: Node, sizes: list[int], longest: int) -> Iterator[Node]:
    """Yield the law that gives a part's value at these sizes, unless that is too long."""
    k, fixed = sizes[-1], [number(size) for size in sizes]
    if node.op == "sum" and k - sizes[0] < longest:
        result = Node("sum", (*node.args[:2], *fixed))
    elif node.op == "pow" and abs(k) <= longest:
        result = power(node.args[0], number(k))
    elif node.op == "factorial" and 0 <= k <= longest:
        result = number(math.factorial(k))
    elif node.op == "binomial" and 0 <= k <= longest:
        result = multiply(
            number(Fraction(1, math.factorial(k))), *(node.args[0] - j for j in range(k))
        )
    else:
        return
    there = both(*(Node("==", pair) for pair in zip(size_arguments(node), fixed, strict=True)))
    yield implies(there, Node("==", (node, result)))


def whole_part(node: Node) -> Node:
    """Return an integer, which stays near the value where that is linear with whole slopes."""
    if node.op == "real":
        return Node("floor", (node,))
    if node.op == "add":
        return add(*map(whole_part, node.args))
    slopes = [arg for arg in node.args if arg.op == "number" and arg.is_whole]
    if node.op == "mul" and len(slopes) == len(node.args) - 1:
        return multiply(*(arg if arg in slopes else whole_part(arg) for arg in node.args))
    return number(0)


def laws_of_floor(floor: Node) -> Iterator[Node]:
    """Yield what the form of a floor's argument tells a solver that would not find it out alone.

    Of a/b it drops at most (b - 1)/b. Of an integer polynomial over d, it drops what the residues
    mod d say. Their quotients are new variables, for which that law holds at some values.
    """
    argument = floor.args[0]
    if quotient := _as_quotient(argument):
        yield instance("implies(b > 0, a - b*c < b)", *quotient, floor)
    period, variables = _period(argument), sorted(argument.free)
    if not variables or not 0 < period ** len(variables) <= MAX_RESIDUES:
        return
    divisors, cases = [d for d in range(2, period + 1) if period % d == 0], []
    for residues in itertools.product(range(period), repeat=len(variables)):
        point = dict(zip(variables, residues, strict=True))
        dropped = cast(Fraction, value(argument, {v.name: r for v, r in point.items()})) % 1
        same = (
            Node("==", (v, d * Node("integer", name=f"{v.name}/{d}") + r % d))
            for v, r in point.items()
            for d in divisors
        )
        cases.append(both(*same, Node("==", (argument, floor + dropped))))
    yield either(*cases)


def _period(node: Node) -> int:
    """Return a common denominator of a polynomial in integer variables, or 0 for anything else."""
    parts = [_period(arg) for arg in node.args]
    if node.op in ("number", "integer"):
        return node.value.denominator
    if node.op in ("add", "mul"):
        return math.lcm(*parts) if node.op == "add" else math.prod(parts)
    return int(parts[0] ** whole_exponent(node)) if whole_exponent(node) > 0 else 0


def _as_quotient(node: Node) -> tuple[Node, Node] | None:
    """Return a/b as the integers a and b, where the form shows them."""
    if node.is_whole:
        return node, number(1)
    if node.op == "number":
        return number(node.value.numerator), number(node.value.denominator)
    if whole_exponent(node) == -1 and node.args[0].is_whole:
        return number(1), node.args[0]
    parts = [part for part in map(_as_quotient, node.args) if part]
    if node.op != "mul" or len(parts) < len(node.args):
        return None
    return multiply(*(top for top, _ in parts)), multiply(*(bottom for _, bottom in parts))
