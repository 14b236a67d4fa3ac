"""The residual network that every flow algorithm works on, and its augmenting paths.

Each arc has a capacity of its own, and a twin that runs the other way. A node's *excess* is what it
has yet to send or, if negative, its deficit. The flow is *settled*, or maximal, once no residual
path leads from an excess to a deficit. A search costs only as much as the nodes that it touches, so
a settled flow can be repaired after a change, and the change be taken back, in a large graph.
"""

import cython
import numpy as np
from cython.cimports.critedge.core.flows.marks import FORWARD, OPEN
from cython.cimports.critedge.core.runtime.steps import StepCounter
from cython.cimports.critedge.core.structures.graph import Graph
from cython.cimports.critedge.core.structures.native import NONE, Count, Index, Weight

from critedge.core.structures.arrays import IndexArray, WeightArray
from critedge.core.structures.graph import NODE_STEPS

VISIT_STEPS = cython.declare(Count, NODE_STEPS)


class Flow:
    """A search grows a tree of residual arcs, until it meets a `deficit` of `least_deficit`.

    It takes no arc whose residual capacity is below `least_residual`. A node's `sink_capacity` is
    that of an implicit arc to the sink, and counts towards its deficit. A BACKWARD search works on
    the reversed network, where excess and deficit change places.
    """

    def __init__(
        self,
        start: IndexArray,
        head: IndexArray,
        twin: IndexArray,
        capacity: WeightArray,
        counter: StepCounter,
    ) -> None:
        self.start, self.head, self.twin, self.counter = start, head, twin, counter
        nodes, arcs = len(start) - 1, len(head)
        self.node_count, self.least_deficit, self.least_residual, self.direction = (
            nodes,
            1,
            1,
            FORWARD,
        )
        self.state = np.concatenate([capacity, capacity, np.zeros(nodes, np.int64)])
        self.residual, self.capacity = self.state[:arcs], self.state[arcs : 2 * arcs]
        self.excess = self.state[2 * arcs :]
        self.sink_capacity, self.side = np.zeros(nodes, np.int64), np.zeros(nodes, np.uint8)
        self.tree, self.tree_arc = np.zeros((2, nodes), np.int32)
        self.changed = self.former = self.state[:0]
        self.change_count = self.epoch = 0

    def begin_tree(self, direction: cython.uchar) -> cython.void:
        """Start a tree of the nodes that its roots can send to or, BACKWARD, receive from."""
        self.direction, self.tree_size, self.steps = direction, 0, 0
        self.scanned = 0

    def add_root(self, node: Index) -> cython.void:
        self.side[node], self.tree_arc[node] = self.direction, NONE
        self.tree[self.tree_size] = node
        self.tree_size += 1

    def grow(self, most_nodes: Index) -> Index:
        """Extend the tree breadth-first, and return the first node with a deficit, or NONE."""
        found: Index = NONE
        while found == NONE and self.scanned < self.tree_size < most_nodes:
            found = self.scan(self.tree[self.scanned])
            self.scanned += 1
        return found

    def scan(self, node: Index) -> Index:
        """Add the open nodes that a node's residual arcs lead to, up to the first deficit."""
        # Locals, because the compiler must reread every attribute after a flag is stored.
        direction: cython.uchar = self.direction
        least_residual: Weight = self.least_residual
        size: Index = self.tree_size
        found: Index = NONE
        arc: Index
        self.steps += VISIT_STEPS + self.start[node + 1] - self.start[node]
        for arc in range(self.start[node], self.start[node + 1]):
            other: Index = self.head[arc]
            if self.side[other] or self.residual[self.along(arc)] < least_residual:
                continue
            self.tree[size], self.tree_arc[other], self.side[other] = other, arc, direction
            size += 1
            if self.deficit(other) >= self.least_deficit:
                found = other
                break
        self.tree_size = size
        return found

    def search(self, start: Index, most_nodes: Index) -> Index:
        """Grow a new tree from one node, in the present direction."""
        self.begin_tree(self.direction)
        self.add_root(start)
        found: Index = start if self.deficit(start) >= self.least_deficit else self.grow(most_nodes)
        self.counter.tick(self.steps)
        return found

    def forget_tree(self) -> cython.void:
        index: Index
        for index in range(self.tree_size):
            self.side[self.tree[index]] = OPEN

    def along(self, arc: Index) -> Index:
        """The arc that flow takes where the tree takes this one."""
        return arc if self.direction == FORWARD else self.twin[arc]

    def deficit(self, node: Index) -> Weight:
        """What a path that ends at this node can deliver."""
        excess: Weight = self.excess[node]
        return self.sink_capacity[node] + (-excess if self.direction == FORWARD else excess)

    def parent(self, node: Index) -> Index:
        arc: Index = self.tree_arc[node]
        return NONE if arc == NONE else self.head[self.twin[arc]]

    def augment(self, last: Index, most: Weight) -> Weight:
        """Augment along the tree's path to `last`, and return the amount. No excess changes."""
        arc: Index = self.tree_arc[last]
        while arc != NONE and most:
            most = min(most, self.residual[self.along(arc)])
            arc = self.tree_arc[self.head[self.twin[arc]]]
        arc = self.tree_arc[last]
        while arc != NONE and most:
            self.push(self.along(arc), most)
            arc = self.tree_arc[self.head[self.twin[arc]]]
        return most

    def push(self, arc: Index, amount: Weight) -> cython.void:
        self.add(arc, -amount)
        self.add(self.twin[arc], amount)

    def shut(self, arc: Index) -> Weight:
        """Take away an arc's capacity, and return the flow that its ends must make up for."""
        loss: Weight = self.capacity[arc]
        surplus: Weight = max(loss - self.residual[arc], 0)
        self.push(arc, -surplus)
        self.add(arc, -loss)
        self.add(self.head.shape[0] + arc, -loss)
        return surplus

    def absorb(self, node: Index, most: Weight) -> Weight:
        """Augment along the tree's path to a node, up to its deficit, and book that there."""
        sent: Weight = self.augment(node, min(most, self.deficit(node)))
        self.add_excess(node, sent if self.direction == FORWARD else -sent)
        return sent

    def add_excess(self, node: Index, amount: Weight) -> cython.void:
        self.add(2 * self.head.shape[0] + node, amount)

    def add(self, slot: Count, amount: Weight) -> cython.void:
        """Change a number of the state, and note what it was at the last checkpoint."""
        if self.epoch and self.epoch_of[slot] != self.epoch:
            self.epoch_of[slot] = self.epoch
            self.changed[self.change_count], self.former[self.change_count] = slot, self.state[slot]
            self.change_count += 1
        self.state[slot] += amount

    def checkpoint(self) -> Count:
        """A point that `rewind` can return to. Checkpoints nest."""
        if self.change_count + self.state.shape[0] > self.changed.shape[0] or not self.epoch:
            with cython.gil:
                log = np.empty((2, 2 * self.change_count + 2 * len(self.state)), np.int64)
                log[0, : self.change_count] = self.changed[: self.change_count]
                log[1, : self.change_count] = self.former[: self.change_count]
                self.changed, self.former = log
                self.epoch_of = np.zeros(len(self.state), np.int64)
        self.epoch += 1
        return self.change_count

    def rewind(self, checkpoint: Count) -> cython.void:
        while self.change_count > checkpoint:
            self.change_count -= 1
            self.state[self.changed[self.change_count]] = self.former[self.change_count]
        self.epoch += 1


def flow_in(graph: Graph, counter: StepCounter) -> Flow:
    """No flow yet, in a graph whose edges carry their weight either way."""
    return Flow(graph.start, graph.head, graph.twins(), graph.weight, counter)
