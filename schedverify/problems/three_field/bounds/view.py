"""An instance as the checker reads it, with what the searches for witnesses share."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache, cached_property

from schedverify.checker import InvalidCertificateError
from schedverify.checker.bounds import check_bound
from schedverify.checker.shops import SHOPS, Everywhere, read_shop
from schedverify.checker.three_field import relaxation
from schedverify.core.validation import Document
from schedverify.exact.numbers import Number

# Reading a shop's pool visits every operation. This limits the visits of one search.
_MOST_POOL_VISITS = 1_000_000
_MOST_VISITS = 200_000_000
_MOST_ROUNDS = 600
_FINEST = 10_000


class View:
    """The checker's reading of an instance. `sign` is -1 where the objective is maximised."""

    def __init__(self, document: Document) -> None:
        self.instance = instance = read_shop(document)
        self.is_shop = instance.environment in SHOPS
        self.has_whole_jobs = not self.is_shop and "pmtn" not in instance.constraints
        self.has_rows = not self.is_shop and not all(
            isinstance(job.sizes, Everywhere) for job in instance.jobs
        )
        self.sign = -1 if instance.objective == "Cmin" else 1
        self._values: dict[str, Number | None] = {}
        self.unguided = cache(self.within_floats)  # The local search and `check` both ask.

    def within_floats(
        self, search: Callable[..., Document | None], *run: object
    ) -> Document | None:
        """Return a search's witness, or None where floats cannot hold the numbers."""
        import numpy as np

        with suppress(OverflowError, FloatingPointError), np.errstate(all="raise", under="ignore"):
            return search(self, *run)
        return None

    @cached_property
    def spans(self) -> list[relaxation.Span]:
        """Each job's head and length."""
        return relaxation.spans(self.instance)

    @cached_property
    def tails(self) -> list[Number]:
        """Each job's tail."""
        return relaxation.tails(self.instance, self.spans)

    def pools(self, most: int = 100) -> list[Document]:
        """Return the keys that choose the default pool, or each of a shop's busiest machines."""
        if not self.is_shop:
            return [{}]
        loads: list[Number] = list(self.instance.ready)
        stops = [stop for job in self.instance.jobs for stop in job.route]
        for machine, time in stops:
            loads[machine] += time
        busiest = sorted(range(len(loads)), key=loads.__getitem__, reverse=True)
        return [
            {"machine": i} for i in busiest[: min(most, 1 + _MOST_POOL_VISITS // (len(stops) + 1))]
        ]

    def pool(self, keys: Document) -> relaxation.Pool:
        """Return the pool that some keys choose."""
        return relaxation.read_pool(self.instance, keys, self.spans)

    def value(self, witness: Document) -> Number | None:
        """Return what the checker draws from a witness, or None if it refuses it."""
        key = repr(witness)
        if key not in self._values:
            self._values[key] = None
            with suppress(InvalidCertificateError):
                self._values[key] = check_bound(self.instance, witness)
        return self._values[key]

    def strongest(self, witnesses: Iterable[Document]) -> Document | None:
        """Return the first of the strongest witnesses that the checker accepts."""
        valued = [(value, each) for each in witnesses if (value := self.value(each)) is not None]
        return max(valued, key=lambda pair: self.sign * pair[0])[1] if valued else None


def balancing_weights(view: View) -> list[int]:
    """Return weights under which the jobs, each on its best machine, load all machines alike."""
    weights = ascend(view)
    top = max(weights)
    return [round(_FINEST * y / top) for y in weights]


def ascend(view: View) -> list[float]:
    """Improve the weights in steps. For `sum L^2` they tend to the best fractional loads."""
    import numpy as np

    instance, sign = view.instance, view.sign
    times = np.full((len(instance.jobs), instance.machines), sign * math.inf)
    for row, job in zip(times, instance.jobs, strict=True):
        row[list(job.sizes)] = [float(size) for size in job.sizes.values()]
    times /= np.array(instance.speeds, dtype=float)
    ready, jobs = np.array(instance.ready, dtype=float), np.arange(len(times))
    squares = instance.objective == "sum L^2"
    weights = best = np.array(instance.speeds, dtype=float)
    best_value, rounds = -math.inf, min(_MOST_ROUNDS, 20 + _MOST_VISITS // (times.size + 1))
    for done in range(rounds):
        chosen = (times * (sign * weights)).argmin(axis=1)
        loads = ready + np.bincount(chosen, times[jobs, chosen], instance.machines)
        mean = weights @ loads / weights.sum()
        value = weights @ (2 * loads - weights) if squares else sign * mean
        if value > best_value:
            best, best_value = weights, value
        if squares:
            weights = np.maximum(weights + (loads - weights) * 2 / (done + 2), 1e-12)
        elif mean > 0:
            step = 0.5 * 0.002 ** (done / rounds)
            weights = weights * np.exp(sign * step * np.clip(loads / mean - 1, -1, 1))
            weights /= weights.max()
    return [float(y) for y in best]
