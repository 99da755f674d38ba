"""Sums that are known by their form: polynomial, telescoping, geometric and harmonic ones."""

import itertools
from fractions import Fraction
from typing import NamedTuple

from schedverify.formulas.analysis.series import as_coefficient, as_tree
from schedverify.formulas.language.substitution import substitute
from schedverify.formulas.language.tree import (
    Node,
    add,
    degree,
    multiply,
    number,
    power,
    whole_exponent,
)

MAX_DEGREE = 30


def whole_ends(total: Node) -> list[Node]:
    """Return a sum's ends in a form that is evidently whole. Where it has a value, they are."""
    return [end if end.is_whole else Node("floor", (end,)) for end in total.args[2:4]]


def polynomial_total(term: Node, index: Node, first: Node, last: Node) -> Node | None:
    """Return a polynomial's sum by Newton's forward differences, given last >= first - 1."""
    if (highest := degree(term, index)) > MAX_DEGREE:
        return None
    values = [as_coefficient(substitute(term, {index: first + k})) for k in range(int(highest) + 1)]
    binomial, parts = number(1), []
    for k in range(len(values)):
        binomial *= (last - first + (1 - k)) * Fraction(1, k + 1)
        parts.append(binomial * as_tree(values[0]))
        values = [after - before for before, after in itertools.pairwise(values)]
    return as_tree(as_coefficient(add(*parts)))


def telescopes(total: Node, guess: Node) -> Node:
    """State that a guess at the partial sum grows by the term at the index."""
    index, term = total.args[:2]
    return Node("==", (guess - substitute(guess, {index: index - 1}), term))


def telescoped(total: Node, guess: Node) -> Node:
    """Return the sum's value, given that its range is not empty and the guess telescopes on it."""
    index, (first, last) = total.args[0], whole_ends(total)
    return substitute(guess, {index: last}) - substitute(guess, {index: first - 1})


def _split(term: Node, index: Node) -> tuple[Node, Node]:
    """Write a term as a factor that lacks the index, times one that holds it."""
    factors = term.args if term.op == "mul" else (term,)
    fixed = multiply(*(factor for factor in factors if index not in factor.free))
    return fixed, multiply(*(factor for factor in factors if index in factor.free))


def _slope(linear: Node, index: Node) -> Node:
    return substitute(linear, {index: number(1)}) - substitute(linear, {index: number(0)})


def geometric_guess(term: Node, index: Node) -> Node | None:
    """Guess the partial sum of c exp(a i + b), which is geometric."""
    _, moving = _split(term, index)
    if moving.op != "exp" or degree(moving.args[0], index) != 1:
        return None
    return term * power(1 - Node("exp", (-_slope(moving.args[0], index),)), number(-1))


class Harmonic(NamedTuple):
    """`scale` times 1/first + 1/(first + 1) + ... + 1/last, or the same of their squares."""

    scale: Node
    first: Node
    last: Node


def as_harmonic(total: Node, squared: bool = False) -> Harmonic | None:
    """Recognise a sum of c/(a i + b), or of c/(a i + b)^2, where a is a number."""
    index, term = total.args[:2]
    fixed, divisor = _split(term, index)
    for exponent in (-1, 2) if squared else (-1,):
        if whole_exponent(divisor) != exponent:
            return None
        divisor = divisor.args[0]
    slope = degree(divisor, index) == 1 and as_coefficient(_slope(divisor, index)).rational
    if not slope:
        return None
    unit = 1 / abs(Fraction(slope))
    scaled = (unit * substitute(divisor, {index: end}) for end in whole_ends(total))
    first, last = [as_tree(as_coefficient(end)) for end in scaled][:: 1 if slope > 0 else -1]
    return Harmonic(unit ** (1 + squared) * fixed, first, last)
