"""How the prices of a bound are raised: each job makes a soft choice, and the steps are Adam's."""

from typing import Any

import numpy as np


def soft_choices(costs: Any, owners: Any, firsts: Any, softness: float) -> tuple[float, Any]:
    """Return the sum of each job's least cost, and a share for each option, larger if it is cheap.

    `owners` has each option's job, in order, and `firsts` where each job's options begin. The
    shares are the gradient of a soft minimum, which unlike the true one is smooth.
    """
    least = np.minimum.reduceat(costs, firsts)
    odds = np.exp(np.maximum((least[owners] - costs) / softness, -40))
    return least.sum(), odds / np.add.reduceat(odds, firsts)[owners]


class Ascent:
    """Running means of a gradient and of its square, so that prices of any scale move alike."""

    mean: Any = 0
    square: Any = 0

    def direction(self, gradient: Any) -> Any:
        """Return for each price a step of size about 1, or less where its gradient swings."""
        self.mean = 0.75 * self.mean + 0.25 * gradient
        self.square = 0.9 * self.square + 0.1 * gradient**2
        return self.mean / np.sqrt(self.square + 1e-12)
