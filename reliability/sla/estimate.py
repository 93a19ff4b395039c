"""A figure that comes from a sample."""

from __future__ import annotations

import math
from typing import NamedTuple

AIM, PROMISE = 0.0075, 0.02
"""Half a 95 % interval over its estimate: what is sought, and what is worth a long run."""


class Estimate(NamedTuple):
    """A figure and its 95 % confidence interval."""

    value: float
    low: float
    high: float

    @property
    def error(self) -> float:
        """The further end's distance, as a share of the figure."""
        reach = max(self.high - self.value, self.value - self.low)
        return reach / self.value if self.value else math.inf if reach else 0.0

    def times(self, factor: float) -> Estimate:
        """The same in other units."""
        return Estimate(self.value * factor, self.low * factor, self.high * factor)
