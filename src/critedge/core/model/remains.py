"""What a removal leaves of a network."""

from dataclasses import dataclass
from functools import cached_property

from critedge.core.structures.arrays import IndexArray, Mask
from critedge.core.structures.graph import connect


@dataclass(frozen=True)
class Remains:
    node_count: int
    tails: IndexArray
    heads: IndexArray
    #: Which edges survive, and the nodes that do not.
    kept: Mask
    failed: IndexArray

    @cached_property
    def labels(self) -> IndexArray:
        """Each node's component. A failed node is alone in its own."""
        return connect(self.node_count, self.tails[self.kept], self.heads[self.kept])
