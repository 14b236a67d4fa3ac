"""Move the border between two parts to a minimum cut nearby."""

import numpy as np

from critedge.core.flows.ball import nearest_first
from critedge.core.flows.growing import Grower
from critedge.core.flows.regions import RegionFinder, Regions
from critedge.core.search.shared_tuning import REGIONS
from critedge.core.structures.arrays import IndexArray


class SharedBorder:
    """The border between two parts, and the places to which it could move."""

    def __init__(
        self, finder: RegionFinder, labels: IndexArray, edges: IndexArray, parts: tuple[int, int]
    ) -> None:
        """`edges` are those between all the parts of `labels`."""
        self.finder, self.labels, self.parts = finder, labels, parts
        ends = np.stack([finder.tails[edges], finder.heads[edges]], 1)
        #: Which of the edges are on this border.
        self.is_on = ((labels[ends] == parts[0]) | (labels[ends] == parts[1])).all(axis=1)
        self._ends = ends[self.is_on].ravel()

    def regions(self, grower: Grower, limit: int, random: np.random.Generator) -> Regions:
        """The regions that could replace the lighter part.

        The nodes farthest from the border keep their side: as the source in the lighter part, and
        as the sinks in the other.
        """
        graph, mass = self.finder.graph, self.finder.mass
        sides = [
            nearest_first(graph.start, graph.head, self._ends, self.labels != part)
            for part in self.parts
        ]
        (near, inward), (far, outward) = sorted(sides, key=lambda side: mass.take(side[0]).sum())
        anchored = random.uniform(*REGIONS.anchored_shares)
        core, sinks = (1 + int(anchored * (len(side) - 1)) for side in (near, far))
        nodes = np.concatenate([near, far])
        depths = np.concatenate([inward + 1, -outward]) + outward[-1]
        grower.set_sinks(nodes, depths, np.arange(len(nodes)) >= len(nodes) - sinks)
        self._grown, self._records = grower.around(near[-core:], limit, mass.take(nodes).sum())
        self._near, self._sides = near, self.labels[[near[0], far[0]]]
        return self.finder.gather(self._records)

    def move_to(self, index: int) -> None:
        """Change the labels, so that the lighter part is that one of the regions."""
        self.labels[self._near] = self._sides[1]
        self.labels[self._grown[: self._records[index][0]]] = self._sides[0]
