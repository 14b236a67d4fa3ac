"""What a failure cuts off, and whether that makes it a weak spot.

The region holds the failed nodes, and the pieces beside the failure that are short of supply or,
for pairs, not the heaviest of their component. It must be one place: its pieces hang together
through failed nodes and groups, and an edge that fails alone leads out of it.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.critedge.core.nodes.union_find import UnionFind
from cython.cimports.critedge.core.structures.native import NONE, Count, Index, Indices

from critedge.core.nodes.vertices import EDGE, NODE

#: A spot has a bit for each of its owners.
MOST_OWNERS = 62
TOUCH_STEPS = cython.declare(Count, 2)


class SpotChecker:
    """Judges the failure that a union-find structure holds.

    The first column of its `node_counts` counts all nodes, and each further one those of a listed
    region.
    """

    def __init__(self, forest: UnionFind, vertices: Any, overlap: float) -> None:
        self.forest, self.overlap = forest, overlap
        self.is_edge, self.is_node = np.equal.outer((EDGE, NODE), vertices.kinds).view(np.uint8)
        self.component = vertices.components
        self.listed_sizes = np.array(np.sum(forest.node_counts, axis=0), np.int64)
        self.pieces, self.main = np.full((2, forest.graph.node_count), NONE, np.int32)
        self.piece_count = 0
        self.touched_by = np.zeros(forest.graph.node_count, np.int64)

    def is_doubtful(self) -> cython.bint:
        """Whether rounding leaves it open which of the pieces last surveyed are cut off."""
        index: Index
        for index in range(self.piece_count):
            piece: Index = self.pieces[index]
            main: Index = self.main[self.component[piece]]
            if self.forest.is_signed:
                if self.has_nodes(piece) and self.forest.is_balanced(piece):
                    return True
            elif piece != main and self.has_nodes(piece):
                lead: cython.double = abs(self.forest.mass[main] - self.forest.mass[piece])
                if lead < self.forest.mass_error[main] + self.forest.mass_error[piece]:
                    return True
        return False

    def is_spot(self, owners: Indices, count: Index) -> cython.bint:
        """The first `count` of `owners` are what has failed in the forest."""
        self.list_pieces(owners, count)
        if self.holds_together(owners, count):
            return self.is_new()
        # Of pieces that weigh the same, any may be the one that stays.
        index: Index
        for index in range(0 if self.forest.is_signed else self.piece_count):
            piece: Index = self.pieces[index]
            main: Index = self.main[self.component[piece]]
            if piece != main and self.has_nodes(piece) and self.lead(piece, main) == 0:
                self.main[self.component[piece]] = piece
                if self.holds_together(owners, count):
                    return self.is_new()
        return False

    def holds_together(self, owners: Indices, count: Index) -> cython.bint:
        index: Index
        for index in range(count):
            if self.is_edge[owners[index]] and not self.leads_out(owners[index]):
                return False
        return self.is_one_place(count)

    def list_pieces(self, owners: Indices, count: Index) -> cython.void:
        """List the pieces that these owners touch, and the one that stays in each component."""
        while self.piece_count:
            self.piece_count -= 1
            self.touched_by[self.pieces[self.piece_count]] = 0
            self.main[self.component[self.pieces[self.piece_count]]] = NONE
        position: Index
        index: Index
        arc: Index
        for position in range(count):
            owner: Index = owners[position]
            for index in range(
                self.forest.first_member[owner], self.forest.first_member[owner + 1]
            ):
                vertex: Index = self.forest.members[index]
                if self.is_node[owner]:
                    self.touch(vertex, position)
                for arc in range(
                    self.forest.graph.start[vertex], self.forest.graph.start[vertex + 1]
                ):
                    self.touch(self.forest.root(self.forest.graph.head[arc]), position)

    def touch(self, piece: Index, position: Index) -> cython.void:
        self.forest.steps += TOUCH_STEPS
        if not self.touched_by[piece]:
            self.pieces[self.piece_count] = piece
            self.piece_count += 1
        self.touched_by[piece] |= cython.cast(Count, 1) << position
        main: Index = self.main[self.component[piece]]
        if self.has_nodes(piece) and (main == NONE or self.lead(piece, main) > 0):
            self.main[self.component[piece]] = piece

    def has_nodes(self, piece: Index) -> cython.bint:
        return self.forest.is_alive[piece] and self.forest.node_counts[piece, 0] > 0

    def lead(self, piece: Index, other: Index) -> cython.double:
        """How far a piece is ahead of another: in mass or, where that is equal, in nodes."""
        ahead: cython.double = self.forest.mass[piece] - self.forest.mass[other]
        return (
            ahead
            if ahead
            else self.forest.node_counts[piece, 0] - self.forest.node_counts[other, 0]
        )

    def is_cut_off(self, piece: Index) -> cython.bint:
        if not self.has_nodes(piece):
            return True
        if self.forest.is_signed:
            return self.forest.mass[piece] > 0
        return piece != self.main[self.component[piece]]

    def leads_out(self, owner: Index) -> cython.bint:
        """Whether exactly one end of a failed edge is cut off."""
        middle: Index = self.forest.members[self.forest.first_member[owner]]
        last: Index = self.forest.graph.start[middle + 1] - 1
        if last < self.forest.graph.start[middle]:  # both of its ends are gone for good
            return False
        one: Index = self.forest.root(self.forest.graph.head[self.forest.graph.start[middle]])
        other: Index = self.forest.root(self.forest.graph.head[last])
        return self.is_cut_off(one) != self.is_cut_off(other)

    def is_one_place(self, count: Index) -> cython.bint:
        """Whether the pieces that are cut off link all the failed owners to each other."""
        linked: Count = 1
        before: Count = 0
        index: Index
        while linked != before:
            before = linked
            for index in range(self.piece_count):
                piece: Index = self.pieces[index]
                if self.touched_by[piece] & linked and self.is_cut_off(piece):
                    linked |= self.touched_by[piece]
        return linked == (cython.cast(Count, 1) << count) - 1

    def is_new(self) -> cython.bint:
        """Whether it shares little enough with each region that is listed."""
        size: Count = 0
        column: Index
        index: Index
        for column in range(self.listed_sizes.shape[0]):
            shared: Count = 0
            for index in range(self.piece_count):
                if self.is_cut_off(self.pieces[index]):
                    shared += self.forest.node_counts[self.pieces[index], column]
            if column == 0:
                size = shared
            elif shared > self.overlap * (size + self.listed_sizes[column] - shared):
                return False
        return True


def region_of(vertices: Any, failed: Any) -> Any:
    """Flags for the vertices that a failure cuts off, or None if it is no weak spot."""
    forest: UnionFind = UnionFind(vertices, vertices.counts[:, None])
    checker: SpotChecker = SpotChecker(forest, vertices, 1.0)
    owners = np.flatnonzero(failed).astype(np.int32)
    living: Indices = np.flatnonzero(~failed).astype(np.int32)
    index: Index
    for index in range(living.shape[0]):
        forest.restore(living[index])
    if not 0 < len(owners) <= MOST_OWNERS or not checker.is_spot(owners, len(owners)):
        return None
    result = np.zeros(forest.graph.node_count, np.int32)
    inside: Indices = result
    for index in range(forest.graph.node_count):
        root: Index = forest.root(index)
        inside[index] = checker.touched_by[root] != 0 and checker.is_cut_off(root)
    return result.astype(bool)
