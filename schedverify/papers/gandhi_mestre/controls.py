"""Faulty algorithms and tightened constants, which the evidence for the claims must catch."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

from schedverify import (
    Comparison,
    Guarantee,
    Migration,
    Ties,
    none_of,
    tightened,
    weakened,
)
from schedverify.claims.algorithm import AnyRun
from schedverify.exact.numbers import Number
from schedverify.papers.gandhi_mestre.dual import Dual
from schedverify.papers.gandhi_mestre.first_fit import earliest_starts
from schedverify.papers.gandhi_mestre.literal import printed_labels
from schedverify.problems.shared.graphs.schedules import from_starts


def _in_order(run: AnyRun, key: Callable[[int], Number] = int) -> AnyRun:
    order = sorted(range(run.instance.tasks), key=key)
    return replace(run, schedule=from_starts(run.instance, earliest_starts(run.instance, order)))


def _lightest_first(run: AnyRun) -> AnyRun:
    return _in_order(run, run.instance.weights.__getitem__)


def _with_inflated_dual(run: AnyRun) -> AnyRun:
    labelling = run.details.labelling
    later = [each._replace(amount=2 * each.amount) for each in labelling.raises[1:]]
    dual = Dual.of(run.instance, replace(labelling, raises=[*labelling.raises[:1], *later]))
    return replace(run, details=replace(run.details, dual=dual, dual_value=dual.value()))


def _serial(run: AnyRun) -> AnyRun:
    return replace(run, schedule=from_starts(run.instance, range(run.instance.tasks)))


def stops_early(graph: Migration, ties: Ties) -> Iterator[Comparison]:
    """A loop that stops once no vertex has two unlabelled neighbours."""
    labels = printed_labels(graph, ties)
    if max(labels.values(), default=0) > 1:
        yield none_of("vertices left over", (v for v, label in labels.items() if label == 1))


RAISED_TOO_FAR = weakened("each dual raise after the first doubled", _with_inflated_dual)
EARLIER_ENDS = tightened("the bound on each end cut by a fifth", Fraction(4, 5), "the end of")
AS_LISTED = weakened("earliest free slots in the order given", _in_order)
ONE_AT_A_TIME = weakened("one edge a slot", _serial)
SERIAL = weakened("one edge a slot", _serial, Guarantee)
LIGHTEST_FIRST = weakened("the lightest edges first", _lightest_first, Guarantee)
NEARER_CHARGE = tightened("9/10 of sqrt 2 in place of sqrt 2", Fraction(9, 10))
NO_SPARE_SLOT = tightened("an end within the largest degree", Fraction(1, 2))
