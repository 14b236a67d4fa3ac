"""Quick tests on a repaired flow, which rule out most removals that are no weak spot.

A node that could send on more than the `slack` of rounding is in no set of the largest deficit, and
one that more excess than that can reach is in all of them. The tests rest on those two facts alone,
so rounding never makes them rule out a true spot.
"""

import cython
import numpy as np
from cython.cimports.critedge.core.flows.marks import BACKWARD, FORWARD, OPEN
from cython.cimports.critedge.core.flows.repair import Repair
from cython.cimports.critedge.core.structures.native import Index, Indices, Weight


class Sieve:
    def __init__(self, repair: Repair, slack: int, has_joints: bool) -> None:
        """It `has_joints` if one failure can touch places that no link of the flow connects."""
        self.repair, self.flow, self.slack, self.has_joints = repair, repair.flow, slack, has_joints
        self.shut_count = np.zeros(len(repair.flow.head), np.int32)

    def may_be_spot(self, chosen: Indices, size: Index) -> cython.bint:
        """The first `size` of the `chosen` targets are those that the flow has shut."""
        if size == 1:
            return True
        if not self.has_joints and not self.may_be_one_piece(chosen, size):
            return False
        return self.may_all_count(chosen, size)

    def may_be_one_piece(self, chosen: Indices, size: Index) -> cython.bint:
        """Whether the tails of the targets are connected among the nodes that may be short."""
        is_one: cython.bint = True
        first: Index = self.tail(self.repair.first[chosen[0]])
        index: Index
        self.flow.begin_tree(BACKWARD)
        self.mark_from_ends(BACKWARD)
        self.flow.direction = FORWARD
        if self.flow.side[first] == OPEN:
            self.flow.add_root(first)
            self.spread(self.flow.tree_size - 1, -1)
        for index in range(size):
            is_one &= self.flow.side[self.tail(self.repair.first[chosen[index]])] == FORWARD
        self.flow.forget_tree()
        return is_one

    def may_all_count(self, chosen: Indices, size: Index) -> cython.bint:
        all_count: cython.bint = True
        index: Index
        self.flow.begin_tree(BACKWARD)
        self.mark_from_ends(BACKWARD)
        self.mark_from_ends(FORWARD)
        self.tally(chosen, size, 1)
        for index in range(size):
            all_count &= self.may_count(chosen[index])
        self.tally(chosen, size, -1)
        self.flow.forget_tree()
        return all_count

    def may_count(self, target: Index) -> cython.bint:
        """To add any damage, it alone must shut some arc out of each set of the largest deficit.

        Without rounding, the marks show the smallest and the largest of those sets.
        """
        leaves_smallest: cython.bint = False
        leaves_largest: cython.bint = False
        row: Index
        for row in range(self.repair.first[target], self.repair.first[target + 1]):
            tail: cython.uchar = self.flow.side[self.tail(row)]
            head: cython.uchar = self.flow.side[self.flow.head[self.repair.arcs[row]]]
            if self.shut_count[self.repair.arcs[row]] == 1 and tail != BACKWARD and head != FORWARD:
                leaves_smallest |= tail == FORWARD or self.slack > 0
                leaves_largest |= head == BACKWARD or self.slack > 0
        return leaves_smallest and leaves_largest

    def tally(self, chosen: Indices, size: Index, change: Index) -> cython.void:
        index: Index
        row: Index
        for index in range(size):
            for row in range(
                self.repair.first[chosen[index]], self.repair.first[chosen[index] + 1]
            ):
                self.shut_count[self.repair.arcs[row]] += change

    def mark_from_ends(self, direction: cython.uchar) -> cython.void:
        """Mark what excess can surely reach or, BACKWARD, what can surely reach spare supply."""
        scanned: Index = self.flow.tree_size
        node: Index
        self.flow.direction = direction
        for node in range(self.flow.node_count):
            if self.flow.side[node] == OPEN and self.flow.deficit(node) < -self.slack:
                self.flow.add_root(node)
        self.spread(scanned, self.slack)
        self.flow.counter.steps += self.flow.head.shape[0]

    def spread(self, scanned: Index, slack: Weight) -> cython.void:
        """Extend the tree along the arcs that have more residual capacity than `slack`."""
        arc: Index
        while scanned < self.flow.tree_size:
            node: Index = self.flow.tree[scanned]
            scanned += 1
            for arc in range(self.flow.start[node], self.flow.start[node + 1]):
                is_open: cython.bint = self.flow.side[self.flow.head[arc]] == OPEN
                if is_open and self.flow.residual[self.flow.along(arc)] > slack:
                    self.flow.add_root(self.flow.head[arc])

    def tail(self, row: Index) -> Index:
        return self.flow.head[self.flow.twin[self.repair.arcs[row]]]
