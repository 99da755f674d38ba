"""The corrigendum's algorithm and its wait function (5), with printed and repaired parameters."""

import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import accumulate
from typing import NamedTuple

from schedverify import Algorithm, Migration, NotApplicableError, Parameter, Run, Ties
from schedverify.exact.numbers import Number, divide, read_amount
from schedverify.papers.gandhi_corrigendum.relaxation import Relaxation, solve_relaxation
from schedverify.papers.gandhi_corrigendum.simulator import simulate
from schedverify.problems.shared.graphs.schedules import from_starts


class Parameters(NamedTuple):
    alpha: Number
    beta: Number


PRINTED = Parameters(Fraction("0.77"), Fraction("0.28"))
REPAIRED = Parameters(Fraction("0.6885"), Fraction("0.3466"))


class Profile:
    """The edges at one vertex, by LP value. `loads[k]` is the length of the first k."""

    def __init__(self, instance: Migration, edge_values: Sequence[Number], vertex: int) -> None:
        self.edges = sorted(instance.incident[vertex], key=edge_values.__getitem__)
        self.values = [edge_values[edge] for edge in self.edges]
        self.loads = list(accumulate((instance.lengths[edge] for edge in self.edges), initial=0))

    def count_by(self, time: Number) -> int:
        """Return how many edges have an LP value of at most `time`."""
        return bisect.bisect_right(self.values, time)

    def load_by(self, time: Number) -> Number:
        """Return p(X(v, 0, time)). At the far end's LP value, that is p(S_e(v))."""
        return self.loads[self.count_by(time)]

    def tightest_pairs(self) -> Iterator[tuple[Number, Number]]:
        """Yield each positive LP value t2, after the t1 at which Lemma 2.1 bounds it most."""
        values = sorted(set(self.values) - {0})
        return self._tightest(values, values)

    def _tightest(self, t1s: list[Number], t2s: list[Number]) -> Iterator[tuple[Number, Number]]:
        """That t1 has the largest lambda_1 (t2 - t1). It rises with t2, so the lists are halved."""
        if t2s:
            t2 = t2s[middle := len(t2s) // 2]
            best = max(range(len(t1s)), key=lambda k: self.load_by(t1s[k]) * (t2 - t1s[k]))
            yield from self._tightest(t1s[: best + 1], t2s[:middle])
            yield t1s[best], t2
            yield from self._tightest(t1s[best:], t2s[middle + 1 :])


def profiles(instance: Migration, relaxation: Relaxation) -> list[Profile]:
    return [Profile(instance, relaxation.edge_values, v) for v in range(len(instance.vertices))]


def wait_function(
    instance: Migration, relaxation: Relaxation, parameters: Parameters
) -> list[Number]:
    """W_e = floor(alpha min(C_a, C_b) + beta max(r_e, p(S_e(a)), p(S_e(b)))) for e = (a, b).

    The floor is to whole time steps, and a step is 1 unless the instance has fractional times.
    """
    alpha, beta = parameters
    value, at = relaxation.vertex_values, profiles(instance, relaxation)
    steps = instance.time_scale
    waits = []
    for (a, b), release in zip(instance.edges, instance.releases, strict=True):
        crowd = max(release, at[a].load_by(value[b]), at[b].load_by(value[a]))
        waits.append(divide((alpha * min(value[a], value[b]) + beta * crowd) * steps // 1, steps))
    return waits


@dataclass(frozen=True, eq=False)
class Waiting:
    """What a run computed on the way to its schedule."""

    parameters: Parameters
    relaxation: Relaxation
    waits: Sequence[Number]


def lp_wait(
    instance: Migration, ties: Ties, alpha: Number, beta: Number
) -> Run[Migration, Waiting]:
    """Solve LP (1)-(4), let each edge wait as (5) says, and break conflicts by LP value.

    The paper claims a ratio of 4.96 for its parameters (Theorem 4.7). Their true ratio is about
    5.1327, and that of the repaired ones at most 4.981.
    """
    if alpha + beta < 1 and any(instance.releases):
        raise NotApplicableError(
            "with release times, the waits need alpha + beta >= 1; "
            "lp-wait-repaired with its own parameters covers this instance"
        )
    parameters = Parameters(alpha, beta)
    relaxation = solve_relaxation(instance)
    waits = wait_function(instance, relaxation, parameters)
    order = ties.order(range(instance.tasks), key=relaxation.edge_values.__getitem__)
    return Run(
        instance,
        from_starts(instance, simulate(instance, waits, order)),
        Waiting(parameters, relaxation, waits),
        relaxation.witness,
        facts={"lp_value": str(relaxation.value)},
    )


_SETTINGS = (
    Parameter("alpha", "the weight of the ends' LP values in an edge's wait", read_amount),
    Parameter("beta", "the weight of the competing load in an edge's wait", read_amount),
)

LP_WAIT = Algorithm(
    "lp-wait",
    "migration",
    "LP rounding with waits, as printed (alpha 0.77, beta 0.28); claimed to be within 4.96",
    partial(lp_wait, **PRINTED._asdict()),
    _SETTINGS,
)
LP_WAIT_REPAIRED = Algorithm(
    "lp-wait-repaired",
    "migration",
    "LP rounding with waits (alpha 0.6885, beta 0.3466); within 4.981",
    partial(lp_wait, **REPAIRED._asdict()),
    _SETTINGS,
    preference=20,
    is_quick_on=lambda graph: sum(len(edges) ** 2 for edges in graph.incident) <= 50_000,
)
