"""Written and generated formulas, and seeded points, for the tests of the kernel."""

import contextlib
import functools
import os
import random
from fractions import Fraction

from schedverify.formulas.language.tree import Node, number
from schedverify.formulas.values.evaluation import UndefinedError, holds
from schedverify.lemmas import parse_lemma
from schedverify.lemmas.kernel.logic import TRUE
from schedverify.lemmas.kernel.queries import Effort
from schedverify.lemmas.kernel.rules import Theory

SCALE = 20 if os.environ.get("SCHEDVERIFY_TESTS") == "long" else 1
NAMES = {
    "integers": ["n", "m", "k"],
    "reals": ["x", "y"],
    "real_sequences": ["p", "q", "z"],
    "integer_sequences": ["a"],
}
N, M, K = (Node("integer", name=name) for name in "nmk")
X, Y = (Node("real", name=name) for name in "xy")
INDEX, ONE = Node("integer", name="#1"), number(1)
EFFORTS = [Effort(200_000, mode) for mode in ("exact", "linear", "relaxed")]


def lemma(show, *assume):
    return parse_lemma({**NAMES, "assume": list(assume), "show": show})


def statement(text):
    return lemma(text).goal


def term(text):
    return statement(f"{text} == 0").args[0]


def theory(*assume, proved=()):
    return Theory(lemma("0 == 0", *assume).premise, TRUE, proved)


def derives(text, *assume, efforts=EFFORTS):
    known = theory(*assume)
    return [known.arithmetic(statement(text), known.assumptions, e) == "unsat" for e in efforts]


class Point(dict):
    """Seeded small values, with sizes that often leave a range empty."""

    def __init__(self, seed):
        self.seed = seed

    def __missing__(self, name):
        chance = random.Random(f"{self.seed} {name}")
        whole = name[0] in "nmka"
        self[name] = chance.randint(-1, 3) if whole else Fraction(chance.randint(-3, 4), 2)
        return self[name]


POINTS = [Point(seed) for seed in range(14)]


def is_valid(fact):
    for point in POINTS:
        with contextlib.suppress(UndefinedError):
            if not holds(fact, point):
                return False
    return True


class Formulas:
    """Random text. Its indices are often named n or k, so they hide variables and each other."""

    def __init__(self, seed, partial=False):
        self.chance = random.Random(seed)
        self.partial = partial

    def whole(self, seen):
        return self.chance.choice([*seen, *seen, "n", "m", "k", "1", "2", "a[k]", "n - 1"])

    def ranged(self, kind, body, depth, seen):
        index = self.chance.choice("ijnk")
        first = self.chance.choice(["1", "1", "0", self.whole(seen)])
        return f"{kind}({body(depth - 1, (*seen, index))}, {index}, {first}, {self.whole(seen)})"

    def quantity(self, depth, seen=()):
        if depth <= 0:
            i, j = self.whole(seen), self.whole(seen)
            return self.chance.choice(
                [f"p[{i}]", f"q[{i}]", f"a[{i}]", f"z[{i}, {j}]", f"({i})", "x"]
            )
        if self.chance.random() < 0.35:
            return self.ranged("sum", self.quantity, depth, seen)
        forms = ["({} + {})", "({} - {})", "({}*{})", "max({}, {})", "min({}, {})", "({}/2)"]
        forms += ["({} if {c} else {})", "([{c}]*{})", "floor({})", "({}^2)"]
        if self.partial:
            forms += ["({}/{})", "sqrt({})", "p[{}]", "ln({})", "factorial({})", "({}^{})"] * 2
            forms += ["binomial({}, {})", "sum(1, j, {}, {})", "(0^{})", "({}^(-2))", "({}^0)"]
        parts = [self.quantity(self.chance.randrange(depth), seen) for _ in range(2)]
        return self.chance.choice(forms).format(*parts, c=self.statement(depth - 1, seen))

    def statement(self, depth, seen=()):
        kind = self.chance.choice(["all", "any", "and", "or", "not", "", ""] if depth > 0 else [""])
        if kind in ("all", "any"):
            return self.ranged(kind, self.statement, depth, seen)
        if kind:
            left, right = (self.statement(depth - 1, seen) for _ in range(2))
            return f"(not {left})" if kind == "not" else f"({left} {kind} {right})"
        sign = self.chance.choice(["<", "<=", "==", "!="])
        return f"({self.quantity(depth, seen)} {sign} {self.quantity(depth - 1, seen)})"


@functools.cache
def generated(kind, count, partial=False):
    makers = (Formulas(seed, partial) for seed in range(count * SCALE))
    if kind == "statement":
        return [statement(maker.statement(2)) for maker in makers]
    if kind == "quantity":
        return [term(maker.quantity(2 if partial else 3)) for maker in makers]
    body = "quantity" if kind == "sum" else "statement"
    texts = [maker.ranged(kind, getattr(maker, body), 3, ()) for maker in makers]
    return list(map(term if kind == "sum" else statement, texts))
