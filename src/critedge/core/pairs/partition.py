"""A partition with its cut and its pairs, and the ways to carry it between graphs."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from critedge.core.structures.arrays import IndexArray, coarsen_labels
from critedge.core.structures.graph import Graph, connect, pairs_by_part


@dataclass(frozen=True)
class Partition:
    """Connected parts, the weight between them, and the pairs within them."""

    labels: IndexArray
    cut: int
    pairs: float

    @classmethod
    def of(cls, graph: Graph, labels: IndexArray) -> Self:
        pieces = graph.components(labels)
        pairs = graph.inner_pairs + float(pairs_by_part(pieces, graph.mass).sum())
        return cls(pieces, graph.cut_weight(pieces), pairs)

    @classmethod
    def uncut(cls, graph: Graph) -> Self:
        """The graph's own components."""
        return cls.of(graph, np.zeros(graph.node_count, np.int32))

    @classmethod
    def shattered(cls, graph: Graph) -> Self:
        """Every node alone."""
        return cls.of(graph, np.arange(graph.node_count, dtype=np.int32))

    @property
    def rank(self) -> tuple[float, int]:
        """Lower is better: more damage first, then less cost."""
        return self.pairs, self.cut

    def coarsened(self, contraction: IndexArray, count: int) -> Self:
        """The same partition under a contraction map that it does not cut through."""
        return type(self)(coarsen_labels(self.labels, contraction, count), self.cut, self.pairs)

    def refined(self, contraction: IndexArray) -> Self:
        """The same partition on the graph from which a contraction map leads."""
        return type(self)(self.labels.take(contraction), self.cut, self.pairs)


def merge_to_fit(graph: Graph, partition: Partition, limit: int) -> Partition:
    """Merge the parts whose separation is worst value until the cut fits."""
    if partition.cut <= limit:
        return partition
    contraction, excess = partition.labels, partition.cut - limit
    parts = graph.contract(contraction)
    merged = np.arange(parts.node_count, dtype=np.int32)
    while excess > 0:
        tails, heads, weights = parts.edges()
        mass = np.asarray(parts.mass)
        order = (mass.take(tails) * mass.take(heads) / np.minimum(weights, excess)).argsort(
            kind="stable"
        )
        # Half of the excess at a time, since each merge makes its neighbours' dearer.
        chosen = order[: weights.take(order).cumsum().searchsorted(excess // 2) + 1]
        step = connect(parts.node_count, tails[chosen], heads[chosen])
        parts, merged = parts.contract(step), step[merged]
        excess = parts.total_weight() - limit
    return Partition.of(graph, merged[contraction])
