"""`verify --algorithm`: whether the tree of a valid proof of a worst ratio is an algorithm's.

The algorithm is traced on the instances of each leaf, and must give that leaf's schedule on all of
them. So it may ask its questions in another order than the tree does.
"""

import json
import math
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import closing
from functools import cache
from itertools import islice, product
from typing import Any

from schedverify.checker import InvalidCertificateError, WorstRatio
from schedverify.checker.worst.cases import read_scope
from schedverify.checker.worst.faults import Fault
from schedverify.checker.worst.forms import Row
from schedverify.checker.worst.proof import leaves, parts, read_timetable
from schedverify.commands.resolve import AnySubject, opened
from schedverify.core.instance import Instance
from schedverify.core.space import Space
from schedverify.core.validation import Document
from schedverify.errors import LimitError
from schedverify.isolation.pool import cores, share_out
from schedverify.search.symbolic.certified import CertifiedModel
from schedverify.search.symbolic.models import SKIPPED, UntraceableError
from schedverify.search.symbolic.paths import Explorer, Findings, exact_inputs, instance_at
from schedverify.search.symbolic.regions import Region
from schedverify.search.symbolic.running import Runner
from schedverify.search.worst_result import SearchProgress
from schedverify.trials.repetition import doubt_about

_SAMPLES = 30


def require_tree_of(
    subject: AnySubject,
    where: str | None,
    settings: Mapping[str, object],
    proof: Document,
    statement: WorstRatio,
) -> dict[str, str]:
    """Refuse the proof unless its tree is the subject's, and return what was shown.

    `where` names the hypothesis by which the tree skips instances.
    """
    space = Space.of(statement.problem, statement.family, machines=statement.machines, where=where)
    seen, is_exact, divisors = SearchProgress(), True, 1
    with opened(subject, statement.problem) as plain:
        algorithm = plain.given(settings)
        try:
            for found, difference in _compared(Runner(algorithm, space), space, proof, statement):
                if found.trouble:
                    raise UntraceableError(found.trouble)
                if difference is not None:
                    hint = "; give the --where that `worst` had, if any"
                    raise InvalidCertificateError(
                        f"the tree is not {algorithm.name}'s: they differ on "
                        + json.dumps(difference.to_json())
                        + hint * bool(statement.skips and not where)
                    )
                for observed in found.samples:
                    seen.sample(observed)
                is_exact &= found.inexact is None
                divisors = math.lcm(divisors, found.divisors)
        except UntraceableError as error:
            raise LimitError(f"the algorithm cannot be traced: {error}") from None
        if doubt := doubt_about(algorithm, seen.samples, for_all=True, hash_seeds=2):
            raise LimitError(doubt.message)
    shown = f"{algorithm.name}, traced again, gives the tree's schedule at every leaf"
    return {"algorithm": shown + ("" if is_exact else f", but {exact_inputs(divisors)}")}


def _compared(
    runner: Runner, space: Space, proof: Document, statement: WorstRatio
) -> list[tuple[Findings, Instance | None]]:
    """Return what was found in each share of the leaves, up to the first that has a difference."""
    cases, is_sorted = list(parts(read_scope(proof), statement, proof["cases"])), statement.sorted
    tracing, stripes = space.definition.tracing, cores()
    assert tracing is not None

    def work(share: tuple[int, int]) -> tuple[Findings, Instance | None]:
        (case, part), differences = cases[share[0]], list[Instance]()
        explorer = Explorer(runner, model := CertifiedModel(space, tracing, case))
        own = islice(leaves(case, part["nodes"], bool(is_sorted)), share[1], None, stripes)
        differing = islice(_differences(explorer, model, part["nodes"], own), 1)
        found = explorer.guarded(lambda: differences.extend(differing))
        if found.inexact is not None and not found.trouble:
            found = explorer.sample(tuple(case.falling) * bool(is_sorted), _SAMPLES, True)
        return found, next(iter(differences), None)

    compared = []
    with closing(share_out(work, deque(product(range(len(cases)), range(stripes))))) as results:
        for _, (found, difference) in results:
            compared.append((found, difference))
            if found.trouble or difference is not None:
                break
    return compared


def _differences(
    explorer: Explorer, model: CertifiedModel, nodes: list[Any], own: Iterator[Any]
) -> Iterator[Instance]:
    """Yield instances of these leaves on which the algorithm gives another schedule."""
    falling = [Row(row.form, strict) for row in model.falling or () for strict in (False, True)]
    faults, part = cache(model.faults), cache(Region.part)

    @cache
    def expected(place: int) -> object:
        leaf = nodes[place]
        return SKIPPED if "skip" in leaf else read_timetable(model.case, leaf["schedule"])

    def within(region: Any, rows: Any) -> Any:
        for row in rows:
            region = region and part(region, row)
        return region

    for place, known, order in own:
        # Most of what a sort has asked follows from these, so the orders share their regions.
        region = within(explorer.root(tuple(row for row in falling if row in known)), sorted(known))
        explorer.order = order
        for path, outcome in explorer.tree(region) if region else ():
            is_malformed = outcome != SKIPPED and faults(outcome) == [Fault()]  # as good as none
            if (None if is_malformed else outcome) != expected(place):
                yield instance_at(model, within(region, path).vertex.point, order)
