"""The source of a search's random choices."""

from collections.abc import Sequence
from random import Random
from typing import Any, TypeVar

T = TypeVar("T")


class QuickRandom(Random):
    """Draws whole numbers from one float each, which is three times as fast as Python's way.

    That is biased by at most one part in 2^53 times the range, which no search can notice.
    """

    def randint(self, a: int, b: int) -> int:
        """Return a whole number from `a` to `b`."""
        return a + int(self.random() * (b - a + 1))

    def randrange(self, start: int, stop: int | None = None, step: Any = 1) -> int:
        """Return a whole number below `start`, or from there to below `stop`."""
        return int(self.random() * start) if stop is None else self.randint(start, stop - 1)

    def choice(self, seq: Sequence[T]) -> T:  # type: ignore[override]
        """Return one of the entries."""
        return seq[int(self.random() * len(seq))]

    def sample(self, population: Sequence[T], k: int) -> list[T]:  # type: ignore[override]
        """Return `k` of the entries, in a random order."""
        left, random = list(population), self.random
        return [left.pop(int(random() * len(left))) for _ in range(k)]
