"""The cuts that a sweep finds."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from critedge.core.structures.arrays import IndexArray, RealArray
from critedge.core.structures.graph import Graph, connect


@dataclass(frozen=True)
class Candidates:
    """Cuts in the order found. Cut ``i`` holds ``edges[start[i]:start[i + 1]]``.

    An edge is named by the lower of its two arcs.
    """

    #: The node that each cut separates from the merged set.
    sources: IndexArray
    #: The ordered pairs that each cut disconnects when it alone is removed.
    damage: RealArray
    start: IndexArray
    edges: IndexArray

    @classmethod
    def gather(cls, cuts: list[tuple[int, float, bytes]], twin: IndexArray) -> Self:
        """Pack ``(source, damage, arcs)`` records, whose arcs are raw 32-bit integers."""
        arcs = np.frombuffer(b"".join(cut[2] for cut in cuts), np.int32)
        return cls(
            sources=np.array([cut[0] for cut in cuts], np.int32),
            damage=np.array([cut[1] for cut in cuts], np.float64),
            start=(np.cumsum([0, *(len(cut[2]) for cut in cuts)]) // arcs.itemsize).astype(
                np.int32
            ),
            edges=np.minimum(arcs, twin[arcs]),
        )

    def cut(self, index: int) -> IndexArray:
        return self.edges[self.start[index] : self.start[index + 1]]


def parts_without(graph: Graph, edges: IndexArray) -> IndexArray:
    """The components that are left once the edges, each named by its lower arc, are gone."""
    tails = np.repeat(np.arange(graph.node_count, dtype=np.int32), np.diff(graph.start))
    heads = np.asarray(graph.head)
    kept = tails < heads
    kept[edges] = False
    return connect(graph.node_count, tails[kept], heads[kept])
