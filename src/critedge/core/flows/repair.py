"""Keep a flow settled while bundles of its arcs are shut, and take that back."""

import cython
import numpy as np
from cython.cimports.critedge.core.flows.flow import Flow
from cython.cimports.critedge.core.flows.marks import ALL_NODES, BACKWARD, FORWARD
from cython.cimports.critedge.core.structures.native import NONE, Count, Index, Indices, Weight

from critedge.core.flows.preflow import reached_by_excess, unsent
from critedge.core.structures.arrays import IndexArray, Mask

# A long bundle counts the same flow many times over, which must not overflow.
MOST_CARRIED = cython.declare(Weight, 2**58)


class Repair:
    """Bundle ``i`` is ``arcs[first[i] : first[i + 1]]``.

    The nodes that `may_be_short` include all that excess can reach. Only from those is it worth
    looking back for excess, which elsewhere would search the whole graph in vain.
    """

    def __init__(self, flow: Flow, first: IndexArray, arcs: IndexArray) -> None:
        self.flow, self.first, self.arcs, self.unsent = flow, first, arcs, unsent(flow)
        self.moved = np.empty(len(arcs), np.int64)
        self.may_be_short = reached_by_excess(flow).view(np.uint8)
        self.marked, self.marked_count = np.empty(flow.node_count, np.int32), 0

    def unsent_without(self, bundles: IndexArray) -> int:
        return self.start_with(bundles)

    def short_nodes(self) -> Mask:
        """The nodes that excess reaches, as the last question left the flow."""
        return reached_by_excess(self.flow)

    def start_with(self, bundles: Indices) -> Weight:
        """Return to the first flow, and shut these bundles. Returns what is then unsent."""
        amount: Weight = self.unsent
        index: Index
        with cython.nogil:
            self.rewind(0, 0)
            self.flow.checkpoint()
            for index in range(bundles.shape[0]):
                amount += self.shut(bundles[index], 0)
        return amount

    def rewind(self, checkpoint: Count, marked_count: Index) -> cython.void:
        self.flow.rewind(checkpoint)
        while self.marked_count > marked_count:
            self.marked_count -= 1
            self.may_be_short[self.marked[self.marked_count]] = False

    def carried(self, bundle: Index) -> Weight:
        """The flow on a bundle's arcs, which is the most that shutting it can lose."""
        amount: Weight = 0
        row: Index
        for row in range(self.first[bundle], self.first[bundle + 1]):
            net: Weight = self.flow.capacity[self.arcs[row]] - self.flow.residual[self.arcs[row]]
            amount = min(amount + max(net, 0), MOST_CARRIED)
        return amount

    def shut(self, bundle: Index, forcing: Weight) -> Weight:
        """Shut a bundle and repair the flow. Returns how much more excess stays unsent.

        If the bundle is one arc, `forcing` more units are sent from its tail to its head, and taken
        off the result. A cut that the arc does not cross then counts for that much less, which
        steers the minimum cut through the arc.
        """
        first: Index = self.first[bundle]
        last: Index = self.first[bundle + 1]
        if last - first > 1:
            forcing = 0
        added: Weight = -forcing
        row: Index
        # All are shut before any flow moves, or it would only move onto the next of them.
        for row in range(first, last):
            self.moved[row] = self.flow.shut(self.arcs[row]) + forcing
        # The deficits come first, so that the excess finds the nearest detour.
        for row in range(first, last):
            added -= self.add_deficit(self.flow.head[self.arcs[row]], self.moved[row])
        for row in range(first, last):
            tail: Index = self.flow.head[self.flow.twin[self.arcs[row]]]
            added += self.add_excess(tail, self.moved[row])
        return added

    def add_deficit(self, node: Index, amount: Weight) -> Weight:
        """Give a node a deficit. Returns how much of it the unsent excess fills."""
        filled: Weight = 0
        self.flow.direction = BACKWARD
        while filled < amount and self.may_be_short[node]:
            last: Index = self.flow.search(node, ALL_NODES)
            self.flow.forget_tree()
            if last == NONE:
                break
            filled += self.flow.absorb(last, amount - filled)
        self.flow.add_excess(node, filled - amount)
        return filled

    def add_excess(self, node: Index, amount: Weight) -> Weight:
        """Give a node an excess. Returns how much of it stays unsent."""
        index: Index
        self.flow.direction = FORWARD
        while amount:
            last: Index = self.flow.search(node, ALL_NODES)
            self.flow.forget_tree()
            if last == NONE:
                break
            amount -= self.flow.absorb(last, amount)
        if amount:  # the last search failed, so its tree is all that the excess reaches
            for index in range(self.flow.tree_size):
                if not self.may_be_short[self.flow.tree[index]]:
                    self.may_be_short[self.flow.tree[index]] = True
                    self.marked[self.marked_count] = self.flow.tree[index]
                    self.marked_count += 1
        self.flow.add_excess(node, amount)
        return amount
