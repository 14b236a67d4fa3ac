"""An answer as the nodes that are left short, and the best of two such answers."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from critedge.core.search.knapsack import choose
from critedge.core.structures.arrays import IndexArray, coarsen_labels, sum_by_group
from critedge.core.structures.graph import Graph


@dataclass(frozen=True)
class Sides:
    #: 1 for a node whose component is short, and 0 for the others.
    labels: IndexArray
    cut: int
    unserved: float

    @classmethod
    def of(cls, graph: Graph, labels: IndexArray) -> Self:
        """The outcome of a partition, less the edges that make no difference to it."""
        parts = graph.components(labels)
        masses = np.bincount(parts, graph.mass)
        is_short = (masses > 0).astype(np.int32)[parts]
        return cls(is_short, graph.cut_weight(is_short), float(masses[masses > 0].sum()))

    @classmethod
    def uncut(cls, graph: Graph) -> Self:
        return cls.of(graph, np.zeros(graph.node_count, np.int32))

    @property
    def rank(self) -> tuple[float, int]:
        """Lower is better: more damage first, then less cost."""
        return -self.unserved, self.cut

    def coarsened(self, contraction: IndexArray, count: int) -> Self:
        return type(self)(coarsen_labels(self.labels, contraction, count), self.cut, self.unserved)

    def refined(self, contraction: IndexArray) -> Self:
        return type(self)(self.labels.take(contraction), self.cut, self.unserved)


def splice(graph: Graph, kept: Sides, other: Sides, limit: int) -> Sides:
    """Sides within `limit` that are no worse than `kept`, which must be within it.

    Each connected region in which the two differ can follow either, whatever the rest do.
    """
    differs = kept.labels ^ other.labels
    if not differs.any():
        return kept
    region = graph.components(differs)
    count = int(region.max()) + 1
    growth = graph.crossings(other.labels) - graph.crossings(kept.labels)
    gain = np.bincount(region, (other.labels - kept.labels) * np.asarray(graph.mass), count)
    cost = sum_by_group(region, growth * differs, count)
    switch = choose(cost, gain, limit - kept.cut)
    if not switch.any():
        return kept
    spliced = Sides.of(graph, np.where(switch[region], other.labels, kept.labels))
    return min(kept, spliced, key=lambda sides: sides.rank)
