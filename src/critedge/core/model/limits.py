"""What each edge can carry in each direction, as the user states it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from critedge.core.structures.arrays import Array, Mask


@dataclass(frozen=True)
class Limits:
    """A row per edge: the limit from its tail to its head, and then the limit back."""

    #: ``uint64`` if all are whole, and ``float64`` otherwise. It is 0 where there is no limit.
    capacity: Array
    is_limited: Mask

    def flipped(self, edges: Mask) -> Self:
        """The same limits, once these edges have their ends exchanged."""
        capacity, is_limited = (
            np.where(edges[:, None], rows[:, ::-1], rows)
            for rows in (self.capacity, self.is_limited)
        )
        return replace(self, capacity=capacity, is_limited=is_limited)

    def __getitem__(self, edges: Array) -> Self:
        return replace(self, capacity=self.capacity[edges], is_limited=self.is_limited[edges])

    @property
    def is_shut(self) -> Mask:
        return self.is_limited & (self.capacity == 0)

    def kinds(self) -> tuple[str, ...]:
        """Which kinds of limit there are, as results name them."""
        shut = self.is_shut.sum(axis=1)
        present = {"capacities": self.capacity, "one-way": shut == 1, "closed": shut == 2}
        return tuple(kind for kind, values in present.items() if values.any())
