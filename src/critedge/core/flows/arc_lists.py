"""Links as the arcs of a flow, where parallel links stay apart and directions may differ."""

import numpy as np

from critedge.core.flows.flow import Flow
from critedge.core.runtime.steps import StepCounter
from critedge.core.structures.arrays import (
    Array,
    IndexArray,
    Mask,
    WeightArray,
    indices_of,
    running_sums,
)


class Arcs:
    """Adjacency arrays with two arcs for each link. `link` names the link of each arc."""

    def __init__(self, node_count: int, tails: IndexArray, heads: IndexArray) -> None:
        ends, count = np.r_[tails, heads].astype(np.int32), len(tails)
        self._order = np.argsort(ends, kind="stable")
        position = np.empty(2 * count, np.int32)
        position[self._order] = np.arange(2 * count)
        #: A row per link: its arc from tail to head, and its arc back.
        self.of_link = position.reshape(2, count).T
        self.start = running_sums(np.bincount(ends, minlength=node_count)).astype(np.int32)
        self.tail, self.head = ends[self._order], np.roll(ends, count)[self._order]
        self.twin = np.roll(position, count)[self._order]
        self.link = (self._order % max(count, 1)).astype(np.int32)

    def by_arc(self, rows: Array) -> Array:
        """Values that are laid out as `of_link` is, in the order of the arcs."""
        return rows.T.ravel()[self._order]

    def leaving(self, nodes: Mask) -> IndexArray:
        """The arcs from these nodes to the others."""
        return indices_of(nodes.take(self.tail) > nodes.take(self.head))

    def flow(self, residual: WeightArray, excess: WeightArray, counter: StepCounter) -> Flow:
        flow = Flow(self.start, self.head, self.twin, residual, counter)
        np.asarray(flow.excess)[:] = excess
        return flow
