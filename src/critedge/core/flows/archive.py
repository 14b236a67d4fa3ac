"""The borders that a search has met, so that it can still choose among them rounds later."""

from collections.abc import Sequence

import numpy as np

from critedge.core.flows.pool import RegionPool
from critedge.core.flows.regions import RegionFinder, Regions
from critedge.core.structures.arrays import IndexArray

# More edges than this would leave an overlay too large to be searched well.
_ROOM = 1500


class BorderArchive:
    """The worst regions for good, and of all other borders the most recent."""

    def __init__(self, finder: RegionFinder) -> None:
        self.finder, self.pool = finder, RegionPool(finder)
        self._recent = np.empty(0, np.int32)

    def add_regions(self, found: Sequence[Regions]) -> list[IndexArray]:
        """The parts that the worst of all leaves, if it is new."""
        return [self.finder.parts_without(border) for border in self.pool.add(found)]

    def overlay(self, labels: IndexArray) -> IndexArray:
        """Add a partition's borders, and return the pieces that the archive leaves."""
        fresh = self.finder.edges_between(labels)
        edges = np.concatenate([fresh, self._recent])
        firsts = np.sort(np.unique(edges, return_index=True)[1])
        self._recent = edges[firsts[: max(_ROOM, len(fresh))]]
        return self.finder.parts_without(np.concatenate([self._recent, self.pool.regions.edges]))
