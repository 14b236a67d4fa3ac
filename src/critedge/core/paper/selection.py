"""The paper's choice among the candidate cuts."""

import cython
import numpy as np
from cython.cimports.critedge.core.structures.heap import Heap
from cython.cimports.critedge.core.structures.native import (
    Flags,
    Index,
    Indices,
    Reals,
    Weight,
    Weights,
)

from critedge.core.paper.candidates import Candidates
from critedge.core.structures.arrays import IndexArray, WeightArray, indices_of, sum_by_group


def select(candidates: Candidates, weights: WeightArray, limit: int) -> IndexArray:
    """Take cuts by most damage, then least remaining weight, then order found, while they fit.

    An edge already taken costs nothing in later cuts. Returns the edges taken.
    """
    return _Selection(candidates, weights, limit).run()


@cython.final
@cython.cclass
class _Selection:
    start: Indices
    edges: Indices
    damage: Reals
    weights: Weights
    left: Weight
    remaining: Weights
    taken: Flags
    # The cuts that hold edge e are cuts_of_edge[first_cut[e]:first_cut[e + 1]].
    first_cut: Indices
    cuts_of_edge: Indices
    tied: Heap

    def __init__(self, candidates: Candidates, weights: WeightArray, limit: int) -> None:
        count, edges = len(candidates.damage), candidates.edges
        self.start, self.edges, self.damage = candidates.start, edges, candidates.damage
        self.weights, self.left = weights, limit
        cut_of_entry = np.repeat(np.arange(count, dtype=np.int32), np.diff(candidates.start))
        self.remaining = sum_by_group(cut_of_entry, weights[edges], count)
        self.cuts_of_edge = cut_of_entry[np.argsort(edges, kind="stable")]
        self.first_cut = np.cumsum(
            np.bincount(edges + 1, minlength=len(weights) + 1), dtype=np.int32
        )
        self.taken = np.zeros(len(weights), np.uint8)
        self.tied = Heap(count)

    def run(self) -> IndexArray:
        ranked: Indices = np.argsort(np.negative(self.damage), kind="stable").astype(np.int32)
        rank: Index = 0
        with cython.nogil:
            while rank < ranked.shape[0]:
                damage: cython.double = self.damage[ranked[rank]]
                while rank < ranked.shape[0] and self.damage[ranked[rank]] == damage:
                    self.tied.offer(ranked[rank], self.remaining[ranked[rank]])
                    rank += 1
                while self.tied.size:
                    cut: Index = self.tied.pop()
                    if self.remaining[cut] <= self.left:
                        self.take(cut)
        return indices_of(np.asarray(self.taken))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def take(self, cut: Index) -> cython.void:
        entry: Index
        holding: Index
        for entry in range(self.start[cut], self.start[cut + 1]):
            edge: Index = self.edges[entry]
            if self.taken[edge]:
                continue
            self.taken[edge] = True
            self.left -= self.weights[edge]
            for holding in range(self.first_cut[edge], self.first_cut[edge + 1]):
                other: Index = self.cuts_of_edge[holding]
                self.remaining[other] -= self.weights[edge]
                if self.tied.holds(other):
                    self.tied.offer(other, self.remaining[other])
