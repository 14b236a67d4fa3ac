"""A search for augmenting paths that is guided by an estimate of the distance to a deficit."""

import cython
import numpy as np
from cython.cimports.critedge.core.flows.flow import Flow
from cython.cimports.critedge.core.flows.marks import FORWARD
from cython.cimports.critedge.core.structures.native import NONE, Index


class GuidedSearch:
    """Best-first search: grows the flow's tree from its node of least `depth`.

    The caller sets the depths, each below the node count, so they serve as a bucket queue. Where
    saturated arcs bar the way, the search moves along them until it finds a gap. Breadth-first, it
    would first visit everything on their near side.
    """

    def __init__(self, flow: Flow) -> None:
        self.flow, self.depth = flow, np.zeros(flow.node_count, np.int32)
        # The nodes that wait at each depth, as a linked list.
        self.first, self.last, self.following = np.full((3, flow.node_count), NONE, np.int32)
        self.lowest, self.highest = flow.node_count, NONE

    def begin(self, direction: cython.uchar) -> cython.void:
        depth: Index
        for depth in range(self.lowest, self.highest + 1):
            self.first[depth] = NONE
        self.lowest, self.highest, self.queued = self.flow.node_count, NONE, 0
        self.flow.begin_tree(direction)

    def grow(self) -> Index:
        """Extend the tree, and return the first node with a deficit, or NONE."""
        found: Index = NONE
        while found == NONE:
            while self.queued < self.flow.tree_size:
                self.enqueue(self.flow.tree[self.queued])
                self.queued += 1
            while self.lowest <= self.highest and self.first[self.lowest] == NONE:
                self.lowest += 1
            if self.lowest > self.highest:
                break
            node: Index = self.first[self.lowest]
            self.first[self.lowest] = self.following[node]
            found = self.flow.scan(node)
        return found

    def search(self, start: Index) -> Index:
        """Grow a new tree forward from one node."""
        self.begin(FORWARD)
        self.flow.add_root(start)
        found: Index = start if self.flow.deficit(start) >= self.flow.least_deficit else self.grow()
        self.flow.counter.tick(self.flow.steps)
        return found

    def enqueue(self, node: Index) -> cython.void:
        depth: Index = self.depth[node]
        if self.first[depth] == NONE:
            self.first[depth] = node
        else:
            self.following[self.last[depth]] = node
        self.last[depth], self.following[node] = node, NONE
        self.lowest, self.highest = min(self.lowest, depth), max(self.highest, depth)
