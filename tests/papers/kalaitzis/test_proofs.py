"""The proofs can fail, and the lemmas on function pairs are about the paper's constructions."""

import functools
import random
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from pathlib import Path

import pytest

from schedverify import NotApplicableError
from schedverify.claims.claim import Theorem
from schedverify.commands.verdicts import gather
from schedverify.lemmas import on_runs, parse_lemma, shipped_lemma
from schedverify.lemmas.kernel import rules as kernel_rules
from schedverify.lemmas.kernel.logic import TRUE, both
from schedverify.lemmas.sequences import steps
from schedverify.papers.catalogue import find_claim
from schedverify.papers.classics.families import weighing_their_time
from schedverify.papers.kalaitzis import algorithms, families, rules
from schedverify.papers.kalaitzis.rules import KAWAGUCHI_KYAN
from schedverify.problems.shared.parallel.schedules import from_assignment
from tests.papers.kalaitzis import pairs
from tests.papers.kalaitzis.pairs import Pair, Step, cost

PROOFS = Path(__file__).parents[3] / "proofs" / "kalaitzis"


@pytest.fixture
def failed_step(monkeypatch):
    monkeypatch.setattr(steps, "_EAGERNESS", steps._EAGERNESS[:1])
    monkeypatch.setattr(steps, "_WORK", steps._WORK[:1])

    def follow(lemma):
        used = [step.use.lemma for step in lemma.proof if step.use]
        with pytest.raises(steps.StepError) as failure:
            kernel_rules.check(lemma, used, functools.partial(steps.follow, lemma))
        return failure.value.step.name

    return follow


@pytest.mark.parametrize(
    ("name", "old", "new", "step"),
    [
        ("prices", '"(1 + sqrt(2))/2"', '"1.2071"', "point"),
        ("theorem-1.1", "<= ratio*other", "<= 1.2071*other", "show"),
        ("bi-criteria", "2*T", "1.99*T", "makespan"),
        ("lemma-4.8", 'cap = "2"', 'cap = "2.01"', "claim_2"),
    ],
)
def test_the_proof_fails_with_a_constant_tightened(failed_step, name, old, new, step):
    text = (PROOFS / f"{name}.toml").read_text()
    assert old in text
    assert failed_step(parse_lemma(text.replace(old, new))) == step


@pytest.mark.parametrize(
    ("name", "dropped", "step"),
    [
        ("rounding", "longest_first", "falling"),
        ("fact-4.4", "decomposed", "section_3"),
        ("prices", "spread", "square"),
        ("gap-upper-bound", "cheapest", "derandomised"),
        ("theorem-1.1-eps", "priced", "show"),
        ("theorem-1.1", "exact", "show"),
        ("bi-criteria", "short", "weighed"),
        ("lemma-4.5", "sorted", "two_buckets"),
        ("lemma-4.5", "structure", "new_structure"),
        ("fact-4.6", "measure_g", "still_compatible"),
        ("lemma-4.7", "equation_1", "same_size"),
        ("lemma-4.8", "falling", "direction"),
        ("lemma-4.10", "every_part", "term"),
    ],
)
def test_the_proof_fails_without_an_assumption(failed_step, name, dropped, step):
    lemma = shipped_lemma(f"kalaitzis/{name}")
    kept = [a._replace(statement=TRUE) if a.name == dropped else a for a in lemma.assumptions]
    weaker = replace(lemma, assumptions=kept, premise=both(*(a.statement for a in kept)))
    assert failed_step(weaker) == step


def with_relaxation(change):
    def broken(run):
        relaxation = run.details.relaxation
        changed = relaxation._replace(**change(relaxation))
        return replace(run, details=replace(run.details, relaxation=changed))

    return broken


def dearer_prices(relaxation):
    return {"prices": [price + 1 for price in relaxation.prices]}


@pytest.mark.parametrize(
    ("name", "change", "assumptions"),
    [
        ("bucket-structure", rules._unsorted_buckets, "longest_first"),
        ("marginals", rules._herded, "assigned decomposed"),
        ("marginals", rules._without_last_matching, "decomposed"),
        ("theorem-1.1", with_relaxation(dearer_prices), "priced"),
        ("theorem-1.1-eps", with_relaxation(lambda _: {"eps": 0}), "stops"),
    ],
)
def test_a_broken_algorithm_breaks_an_assumption(name, change, assumptions):
    def broken(algorithm):
        def function(*given, **settings):
            return change(algorithm.function(*given, **settings))

        return replace(algorithm, function=function)

    claim = find_claim(f"kalaitzis/{name}")
    checks = [replace(c, algorithms=tuple(map(broken, c.algorithms))) for c in claim.checks]
    theorem = next(piece for piece in claim.evidence if isinstance(piece, Theorem))
    found = gather(replace(claim, checks=checks), theorem, "quick")
    assert found.verdict == "unknown"
    assert found.details["broken"] in assumptions.split()


@pytest.mark.parametrize("machines", [2, 3, 4])
def test_the_even_solution_is_the_optimum_of_the_lp(machines):
    instance = families.nearly_tight(machines)
    even, solved = (a.run(instance) for a in (families.EVENLY, algorithms.CONFIG_LP))
    whole = replace(even, schedule=from_assignment(instance, families.even_parts(instance)))
    assert sum(even.details.fractional_costs) == solved.details.relaxation.bound == whole.cost


def test_the_tight_family_is_refused_elsewhere():
    with pytest.raises(NotApplicableError, match="not one of"):
        families.EVENLY.run(weighing_their_time(2, [4, 1]))


def drawn_pair(seed):
    """Return any g, and any f that takes one element from each of its buckets."""
    source = random.Random(seed)
    slots = source.randint(2, 4)
    sizes = (source.randint(1, source.choice([3, 20])) for _ in range(source.randint(slots, 10)))
    elements = sorted(sizes, reverse=True)
    f, g = ([[] for _ in range(slots)] for _ in "fg")
    for element in elements:
        (min(g, key=sum) if seed % 4 else source.choice(g)).append(element)
    for first in range(0, len(elements), slots):
        for place, element in zip(source.sample(f, slots), elements[first:], strict=False):
            place.append(element)
    return Pair(*([Step(Fraction(1, slots), tuple(row)) for row in side] for side in (f, g)))


def described(**functions):
    """Give each function's count, widths and elements the three letters of its keyword."""
    every = [step for function in functions.values() for step in function]
    sizes = sorted({0, *(p for step in every for p in step.solids)}, reverse=True)
    most = max(len(step.solids) for step in every)
    values = {"n": len(sizes), "p": sizes, "K": most}
    for (count, widths, elements), function in functions.items():
        padded = [(*step.solids, *[0] * most)[:most] for step in function]
        values[count], values[widths] = len(function), [step.width for step in function]
        values[elements] = [[sizes.index(p) + 1 for p in pattern] for pattern in padded]
    return values


@functools.cache
def read(name):
    lemma = shipped_lemma(f"kalaitzis/{name}")
    return on_runs.Reader(lemma, name), [*(a.statement for a in lemma.assumptions), lemma.goal]


def require(name, description):
    reader, statements = read(name)
    assert all(on_runs.as_predicate(statement)(reader(description)) for statement in statements)


def water_level(f, liquid):
    """The level is the least mean size of the patterns with the smallest solids."""
    rising = sorted(f, key=lambda step: step.largest)
    masses = accumulate(step.width * step.largest for step in rising)
    widths = accumulate(step.width for step in rising)
    return min((liquid + mass) / width for mass, width in zip(masses, widths, strict=True))


def ratio(pair):
    return Fraction(cost(pair.f), cost(pair.g))


@pytest.mark.parametrize("seed", range(40))
def test_the_transformations_meet_the_lemma_files(seed):
    pair = drawn_pair(seed)
    worst = pairs.worst_output(pair.f)
    require("lemma-4.5", described(SwJ=pair.f, QyI=pair.g, RvH=worst))

    middle = pairs.main_transformation(Pair(worst, pair.g))[-1]
    cut, kept = zip(*pairs.aligned(worst, middle.f), strict=True)
    solids = sum(bool(step.solids) for step in kept)
    level = water_level(kept, kept[0].liquid)
    require("lemma-4.7", described(SwJ=cut, QyI=pair.g) | {"M": solids, "W": level})

    final = pairs.final_form(middle)[-1]
    f, g, last = zip(*pairs.aligned(middle.f, middle.g, final.g), strict=True)
    assert [step.solids for step in f] == [step.solids for step in g]
    values = {"S": len(g), "T": sum(bool(step.solids) for step in last), "L": f[0].liquid}
    values |= {"w": [step.width for step in g], "solid": [step.largest for step in g]}
    require("lemma-4.8", values | {"liquid": [s.liquid for s in g], "level": last[-1].liquid})

    assert ratio(pair) <= max(1, ratio(middle)) <= max(1, ratio(final)) <= KAWAGUCHI_KYAN


@pytest.mark.parametrize("seed", range(10))
def test_splitting_meets_its_lemma_file(seed):
    pair = drawn_pair(seed)
    whole, measure = pair.f[0].largest, pair.f[0].width
    sizes = [Fraction(whole, 3), Fraction(2 * whole, 3), whole]
    sizes += sorted({p for step in pair.f for p in step.solids} - set(sizes))
    values = {"n": len(sizes), "p": sizes, "one": 1, "two": 2, "old": 3, "tau": measure}
    for (count, widths, patterns, cuts), function in zip(
        (("S", "w", "F", "cut_f"), ("Q", "y", "G", "cut_g")), pair, strict=True
    ):
        first = next(s for s, step in enumerate(function) if whole in step.solids)
        values[count], values[widths] = len(function), [step.width for step in function]
        values[patterns] = [[step.solids.count(p) for p in sizes] for step in function]
        values[cuts] = [int(s == first) for s in range(len(function))]
        after = pairs.split(function, whole, sizes[0], measure)
        assert cost(function) - cost(after) == measure * sizes[0] * sizes[1]
    require("fact-4.6", values)
