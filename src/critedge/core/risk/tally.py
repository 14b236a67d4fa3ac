"""The running sums of one stratum, and what a batch of sets adds to them."""

import math
from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np


@dataclass
class Tally:
    """Sums over the sets. Divided by their `count`, they estimate the stratum's part of the whole.

    The loss has a control variate, whose mean is known to be 0.
    """

    count: int = 0
    steps: int = 0
    loss: float = 0.0
    loss_squares: float = 0.0
    control: float = 0.0
    control_squares: float = 0.0
    products: float = 0.0
    #: For each thing: how its increment has changed, and how often it was drawn.
    changes: Any = 0.0
    draws: Any = 0.0
    #: For each level of loss.
    exceedance: Any = 0.0
    #: Whether it is a sum over all the sets, rather than over a sample.
    is_exact: bool = field(default=False, repr=False)

    def add(self, other: Self) -> None:
        for each in fields(self):
            if each.repr:
                setattr(self, each.name, getattr(self, each.name) + getattr(other, each.name))

    @property
    def slope(self) -> float:
        """How much of the control variate is taken off: the regression's, within reason."""
        spread = self.control_squares - self.control**2 / self.count
        covariance = self.products - self.loss * self.control / self.count
        return float(np.clip(covariance / spread, 0, 1)) if spread > 0 else 0.0

    @property
    def mean(self) -> float:
        return (self.loss - self.slope * self.control) / self.count

    @property
    def deviation(self) -> float:
        """The standard deviation of one set's part."""
        if self.is_exact:
            return 0.0
        squares = self.loss_squares + self.slope * (
            self.slope * self.control_squares - 2 * self.products
        )
        return math.sqrt(max(squares - self.count * self.mean**2, 0) / max(self.count - 1, 1))
