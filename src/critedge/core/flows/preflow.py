"""Push-relabel, which settles the excess of many nodes at once."""

import cython
import numpy as np
from cython.cimports.critedge.core.flows.flow import Flow
from cython.cimports.critedge.core.flows.marks import ALL_NODES, FORWARD
from cython.cimports.critedge.core.structures.native import Count, Index, Indices, Weight

from critedge.core.structures.arrays import IndexArray, Mask
from critedge.core.structures.graph import NODE_STEPS

VISIT_STEPS = cython.declare(Count, NODE_STEPS)


def settle(flow: Flow) -> IndexArray:
    """Make a flow maximal, and flag the nodes from which no residual path leads to a deficit.

    They are the source's side of a minimum cut, and the largest such side. If time runs out, the
    flow is still a valid one. No checkpoint can take this back.
    """
    preflow: _Preflow = _Preflow(flow)
    size: Count = flow.head.shape[0] + VISIT_STEPS * flow.node_count
    with cython.nogil:
        preflow.measure_heights()
        # Heights go stale, so they are measured anew after as much work as that takes.
        while preflow.waiting and not flow.counter.tick(size + preflow.discharge(size)):
            preflow.measure_heights()
    return (np.asarray(preflow.height) == flow.node_count).astype(np.int32)


def unsent(flow: Flow) -> int:
    return int(np.maximum(flow.excess, 0).sum())


def reached_by_excess(flow: Flow) -> Mask:
    """The nodes that a settled flow's excess reaches: the smallest source side of a minimum cut."""
    node: Index
    flow.begin_tree(FORWARD)
    for node in range(flow.node_count):
        if flow.excess[node] > 0:
            flow.add_root(node)
    flow.grow(ALL_NODES)
    is_reached = np.asarray(flow.side) == FORWARD
    flow.forget_tree()
    return is_reached


@cython.final
@cython.cclass
class _Preflow:
    flow: Flow
    height: Indices  # the node count, for a node that reaches no deficit
    order: Indices
    queue: Indices  # circular: the nodes with excess that may still be passed on
    front: Index
    waiting: Index

    def __init__(self, flow: Flow) -> None:
        self.flow = flow
        self.height, self.order, self.queue = np.empty((3, flow.node_count), np.int32)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def measure_heights(self) -> cython.void:
        """Global relabelling: each height becomes the residual distance to a deficit."""
        count: Index = 0
        scanned: Index = 0
        node: Index
        arc: Index
        for node in range(self.flow.node_count):
            self.height[node] = self.flow.node_count
            if self.flow.excess[node] < 0:
                self.height[node], self.order[count] = 0, node
                count += 1
        while scanned < count:
            node = self.order[scanned]
            scanned += 1
            for arc in range(self.flow.start[node], self.flow.start[node + 1]):
                other: Index = self.flow.head[arc]
                if (
                    self.height[other] == self.flow.node_count
                    and self.flow.residual[self.flow.twin[arc]]
                ):
                    self.height[other], self.order[count] = self.height[node] + 1, other
                    count += 1
        self.front = self.waiting = 0
        for scanned in range(count - 1, -1, -1):  # the farthest first, so that flows gather
            if self.flow.excess[self.order[scanned]] > 0:
                self.enqueue(self.order[scanned])

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def enqueue(self, node: Index) -> cython.void:
        slot: Index = self.front + self.waiting
        if slot >= self.flow.node_count:
            slot -= self.flow.node_count
        self.queue[slot] = node
        self.waiting += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def discharge(self, most_steps: Count) -> Count:
        steps: Count = 0
        while self.waiting and steps < most_steps:
            node: Index = self.queue[self.front]
            self.front = self.front + 1 if self.front + 1 < self.flow.node_count else 0
            self.waiting -= 1
            steps += VISIT_STEPS + self.flow.start[node + 1] - self.flow.start[node]
            lowest: Index = self.push_from(node)
            if self.flow.excess[node] > 0:
                self.height[node] = min(lowest + 1, self.flow.node_count)
                if self.height[node] < self.flow.node_count:
                    self.enqueue(node)
        return steps

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def push_from(self, node: Index) -> Index:
        """Push excess to lower nodes, and return the least height of any other residual head."""
        lowest: Index = self.flow.node_count
        arc: Index
        for arc in range(self.flow.start[node], self.flow.start[node + 1]):
            other: Index = self.flow.head[arc]
            if not self.flow.residual[arc]:
                continue
            if self.height[other] >= self.height[node]:
                lowest = min(lowest, self.height[other])
                continue
            amount: Weight = min(self.flow.excess[node], self.flow.residual[arc])
            self.flow.residual[arc] -= amount
            self.flow.residual[self.flow.twin[arc]] += amount
            self.flow.excess[node] -= amount
            self.flow.excess[other] += amount
            if 0 < self.flow.excess[other] <= amount:
                self.enqueue(other)
            if not self.flow.excess[node]:
                break
        return lowest
