"""The probability that each element fails, and what an estimate of the risk consists of."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from critedge.core.model.network import Network
from critedge.core.planning.outage import after_outage
from critedge.core.structures.arrays import IndexArray, RealArray


class Combination(NamedTuple):
    """Some failures, what they lose together, and how much of the risk would go with them."""

    removed: IndexArray
    lost: float
    risk: float


@dataclass(frozen=True)
class Estimate:
    """Amounts are in the measure's own unit."""

    lost: float
    interval: tuple[float, float]
    #: For each element of the whole network, how much the expected loss falls if it never fails.
    importance: RealArray
    #: Those that add most to the expected loss, the largest first.
    combinations: list[Combination]
    #: Rising amounts, and the probability of losing at least each.
    levels: RealArray
    exceedance: RealArray
    #: Works out the expected share that each node loses.
    node_losses: Callable[[], RealArray]
    #: How many sets of failures were drawn, which is 0 if the sum is exact.
    samples: int = 0


class Chances:
    def __init__(self, whole: Network, stated: RealArray, outage: IndexArray) -> None:
        """`stated` has the probability that the user gave for each element of the `whole`."""
        self.whole, self.outage, groups = whole, outage, whole.groups
        #: The network that the outage leaves, and what each of its elements is in the whole.
        self.network, self.kept = after_outage(whole, outage)
        self.stated = np.where(whole.breakable, stated, 0.0)
        self._links, self._segments = groups.edges[groups.is_own], groups.owners[groups.is_own]
        #: The probability of each element that is left.
        self.failing = self.failing_if(self.stated)

    def failing_if(self, stated: RealArray) -> RealArray:
        """A valve segment fails if any of its own links does, even one that is shut."""
        failing = np.where(self.whole.can_fail, stated, 0.0)
        failing[self.whole.first_group + self._segments] = self._of_segments(stated)[0]
        return np.where(self.network.can_fail, failing[self.kept], 0.0)

    def of_exactly(self, removed: IndexArray) -> float:
        """The probability that these elements fail, and no others."""
        chances = 1 - self.failing
        chances[removed] = self.failing[removed]
        return float(chances.prod())

    def odds_of(self, removed: IndexArray) -> float:
        """The same, over the probability that only what is certain fails. It never underflows."""
        chances = self.failing[removed]
        chances = chances[chances < 1]
        return float((chances / (1 - chances)).prod())

    def in_the_whole(self, importance: RealArray) -> RealArray:
        """A segment's own link matters as far as the segment is likelier to fail with it."""
        shared = np.zeros(len(self.stated))
        shared[self.kept] = importance
        having, lacking = self._of_segments(self.stated)
        of_segments = shared[self.whole.first_group + self._segments]
        shared[self._links] += of_segments * (having - lacking) / np.where(having, having, 1)
        return shared

    def _of_segments(self, stated: RealArray) -> tuple[RealArray, RealArray]:
        """For each own link, the probability of its segment: with that link, and without it."""
        is_certain = stated[self._links] == 1
        logarithms = np.log1p(-np.where(is_certain, 0, stated[self._links]))
        sums, certain = (
            np.bincount(self._segments, each)[self._segments] for each in (logarithms, is_certain)
        )
        return (
            np.where(certain > 0, 1.0, -np.expm1(sums)),
            np.where(certain > is_certain, 1.0, -np.expm1(np.minimum(sums - logarithms, 0))),
        )
