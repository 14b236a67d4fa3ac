"""Best-first branch and bound over small cuts, which meets them in order of falling damage."""

from typing import Any

import cython
import numpy as np
from cython.cimports.critedge.core.runtime.steps import StepCounter
from cython.cimports.critedge.core.small_cuts.records import (
    PIECES,
    ROOT_PIECE,
    SLOTS,
    Span,
    Subproblem,
)
from cython.cimports.critedge.core.small_cuts.subproblems import DamageBounds
from cython.cimports.critedge.core.structures.native import (
    NONE,
    Count,
    Flags,
    Index,
    IndexRows,
    Indices,
    Reals,
)

from critedge.core.structures.arrays import IndexArray

#: In place of a region: all nodes.
ALL = cython.declare(Index, -1)
# The steps that it takes to bound a subproblem, and to compare it with a region.
BOX_STEPS = cython.declare(Count, 100)
REGION_STEPS = cython.declare(Count, 6)
FIRST_CAPACITY = 1024


@cython.final
@cython.cclass
class CutBranching:
    """A heap of subproblems. Their bounds are capped at `ceiling`, so that ties end soon."""

    bounds: DamageBounds
    counter: StepCounter
    ceiling: cython.double
    memory: Any
    heap: cython.pointer[Subproblem]
    size: Count
    capacity: Count
    leaf: Subproblem

    overlap: cython.double
    nodes_before: Indices  # running sums in preorder
    #: The regions to avoid, each as the vertices at which its runs in preorder begin and end.
    runs: Indices
    first_run: Indices
    region_sizes: Indices
    region_count: Index

    def __init__(self, bounds: DamageBounds, ceiling: float, counter: StepCounter) -> None:
        self.bounds, self.ceiling, self.counter = bounds, ceiling, counter
        self.memory = np.empty(0, np.uint8)
        self.runs = self.region_sizes = np.empty(0, np.int32)
        self.first_run = np.zeros(1, np.int32)
        self.grow()

    def add(self, series: IndexArray, cuts: tuple[int, ...]) -> None:
        """Add every removal that takes its edges from the series in one of these rows."""
        spans: IndexRows = np.ascontiguousarray(self.bounds.whole_series[series])
        subproblem = cython.declare(Subproblem)
        slot: Index
        row: Index
        for slot in range(SLOTS):
            subproblem.cuts[slot] = cuts[slot] if slot < len(cuts) else 0
        with cython.nogil:
            for row in range(spans.shape[0]):
                for slot in range(spans.shape[1]):
                    subproblem.spans[slot] = spans[row, slot]
                if self.assess(cython.address(subproblem)):
                    self.push(cython.address(subproblem))

    def avoid(self, nodes_before: IndexArray, runs: IndexArray, overlap: float) -> None:
        """From now on, pass over spots that share more than `overlap` with this region."""
        size = np.diff(nodes_before[runs])[::2].sum()
        self.runs = np.append(self.runs, runs)
        self.first_run = np.append(self.first_run, np.int32(len(self.runs)))
        self.region_sizes = np.append(self.region_sizes, np.int32(size))
        self.nodes_before, self.overlap = nodes_before, overlap
        self.region_count += 1

    def bound(self) -> float:
        """The most damage of any removal that is still to come."""
        return self.heap[0].bound if self.size else 0.0

    def advance(self, end: Count, dives: cython.bint) -> list[tuple[int, int, int]] | None:
        """The next removal: each edge's vertex, and the pieces above and below it.

        None if there is no more, or if the counter reaches `end` first. If it `dives`, it
        follows the better half of a subproblem all the way, which is quick but out of order.
        """
        with cython.nogil:
            found: cython.bint = self.reach_leaf(end, dives, False)
        if not found:
            return None
        bounds: DamageBounds = self.bounds
        bounds.assess(cython.address(self.leaf))
        return [
            (bounds.spans[self.leaf.spans[slot]].first, bounds.above[slot], bounds.below[slot])
            for slot in range(bounds.slot_count)
        ]

    def score(self, scores: Reals, end: Count, dives: cython.bint) -> None:
        """Give each vertex the damage of the first removal that has its edge."""
        spans: cython.pointer[Span] = self.bounds.spans
        slot: Index
        with cython.nogil:
            while self.reach_leaf(end, dives, True):
                for slot in range(SLOTS):
                    index: Index = self.leaf.spans[slot]
                    if not self.leaf.cuts[slot] or spans[index].is_scored:
                        continue
                    scores[spans[index].first], spans[index].is_scored = self.leaf.bound, True
                    while spans[index].parent != NONE:
                        index = spans[index].parent
                        if not (spans[index + 1].is_scored and spans[spans[index].right].is_scored):
                            break
                        spans[index].is_scored = True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def reach_leaf(self, end: Count, dives: cython.bint, scores: cython.bint) -> cython.int:
        """Branch until `leaf` is a single removal, and return whether that happened."""
        subproblem: cython.pointer[Subproblem] = cython.address(self.leaf)
        has_current: cython.bint = False
        while has_current or (self.size and self.counter.steps < end and not self.counter.expired):
            if not has_current:
                self.pop(subproblem)
            has_current = False
            if (scores and self.is_scored(subproblem)) or (
                self.region_count and self.is_avoided(subproblem)
            ):
                continue
            if subproblem.width == 0:
                return True
            other: Subproblem = subproblem[0]
            other.spans[subproblem.split] = self.bounds.spans[
                subproblem.spans[subproblem.split]
            ].right
            subproblem.spans[subproblem.split] += 1
            has_current = self.assess(subproblem)
            if self.assess(cython.address(other)):
                if has_current and _precedes(cython.address(other), subproblem):
                    other, subproblem[0] = subproblem[0], other
                self.push(cython.address(other))
            if has_current and not dives and self.size and _precedes(self.heap, subproblem):
                self.push(subproblem)
                has_current = False
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def assess(self, subproblem: cython.pointer[Subproblem]) -> cython.int:
        self.counter.tick(BOX_STEPS)
        if not self.bounds.assess(subproblem):
            return False
        subproblem.bound = min(subproblem.bound, self.ceiling)
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_scored(self, subproblem: cython.pointer[Subproblem]) -> cython.bint:
        slot: Index
        for slot in range(SLOTS):
            if subproblem.cuts[slot] and not self.bounds.spans[subproblem.spans[slot]].is_scored:
                return False
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def is_avoided(self, subproblem: cython.pointer[Subproblem]) -> cython.int:
        """Whether every region that a subproblem could cut off overlaps one to avoid."""
        self.bounds.assess(subproblem)
        slot: Index
        piece: Index
        for slot in range(self.bounds.slot_count):
            span: cython.pointer[Span] = self.bounds.spans + subproblem.spans[slot]
            if self.bounds.unsure or span.least_end <= span.last:  # its subtrees are not nested
                return False
        for piece in range(PIECES):
            if self.may_be_region(subproblem, piece) and not self.overlaps(subproblem, piece):
                return False
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def may_be_region(self, subproblem: cython.pointer[Subproblem], piece: Index) -> cython.bint:
        """Whether a piece could be the one that counts as cut off.

        For pairs that is the lighter of the two, then the one with fewer nodes, then the one with
        the lower name.
        """
        if self.bounds.is_signed or not self.bounds.borders[piece]:
            return self.bounds.may_be_short(piece)
        other: Index = self.bounds.above[0] + self.bounds.below[0] - piece
        excess: cython.double = (
            self.bounds.low[piece] - self.bounds.high[other] - self.bounds.load_error
        )
        if excess == 0:
            excess = self.count(subproblem, piece, ALL, False) - self.count(
                subproblem, other, ALL, True
            )
        return excess < 0 or (excess == 0 and piece < other)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def overlaps(self, subproblem: cython.pointer[Subproblem], piece: Index) -> cython.int:
        size: Count = self.count(subproblem, piece, ALL, True)
        region: Index
        for region in range(self.region_count - 1, -1, -1):
            listed: Count = self.region_sizes[region]
            if min(listed, size) <= self.overlap * max(listed, size):
                continue
            self.counter.tick(REGION_STEPS)
            shared: Count = self.count(subproblem, piece, region, False)
            if shared > self.overlap * (listed + size - shared):
                return True
        return False

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def within(self, vertex: Index, end: Index, region: Index) -> Count:
        """How many nodes of a region lie from `vertex` up to `end`."""
        first: Index = self.nodes_before[vertex]
        last: Index = self.nodes_before[end]
        if region == ALL:
            return last - first
        nodes: Count = 0
        run: Index
        for run in range(self.first_run[region], self.first_run[region + 1], 2):
            low: Index = max(first, self.nodes_before[self.runs[run]])
            nodes += max(min(last, self.nodes_before[self.runs[run + 1]]) - low, 0)
        return nodes

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def count(
        self, subproblem: cython.pointer[Subproblem], piece: Index, region: Index, most: cython.bint
    ) -> Count:
        """The most, or else the least, nodes of a region that a piece can hold."""
        nodes: Count = 0
        slot: Index
        if piece >= ROOT_PIECE:
            root: Index = self.bounds.root[self.bounds.spans[subproblem.spans[0]].first]
            nodes = self.within(root, self.bounds.end[root], region)
        for slot in range(self.bounds.slot_count):
            span: cython.pointer[Span] = self.bounds.spans + subproblem.spans[slot]
            sign: Index = 0
            if self.bounds.below[slot] == piece:
                sign += 1
            if self.bounds.above[slot] == piece:
                sign -= 1
            vertex: Index = span.first if (sign > 0) == most else span.last
            end: Index = span.most_end if (sign > 0) == most else span.least_end
            nodes += sign * self.within(vertex, end, region)
        return nodes

    def grow(self) -> None:
        self.capacity = max(2 * self.capacity, FIRST_CAPACITY)
        larger = np.empty(self.capacity * cython.sizeof(Subproblem), np.uint8)
        larger[: len(self.memory)] = self.memory
        memory: Flags = larger
        self.memory, self.heap = (
            larger,
            cython.cast(cython.pointer[Subproblem], cython.address(memory[0])),
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def push(self, subproblem: cython.pointer[Subproblem]) -> cython.int:
        if self.size == self.capacity:
            with cython.gil:
                self.grow()
        at: Count = self.size
        self.size += 1
        while at and _precedes(subproblem, self.heap + (at - 1) // 2):
            self.heap[at] = self.heap[(at - 1) // 2]
            at = (at - 1) // 2
        self.heap[at] = subproblem[0]
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def pop(self, subproblem: cython.pointer[Subproblem]) -> cython.void:
        subproblem[0] = self.heap[0]
        self.size -= 1
        at: Count = 0
        while at < self.size // 2:
            child: Count = 2 * at + 1
            if child + 1 < self.size and _precedes(self.heap + child + 1, self.heap + child):
                child += 1
            if not _precedes(self.heap + child, self.heap + self.size):
                break
            self.heap[at] = self.heap[child]
            at = child
        self.heap[at] = self.heap[self.size]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _precedes(
    subproblem: cython.pointer[Subproblem], other: cython.pointer[Subproblem]
) -> cython.bint:
    """More damage first, then less cost, and then whichever is nearer to a single removal."""
    if subproblem.bound != other.bound:
        return subproblem.bound > other.bound
    return (
        subproblem.cost < other.cost
        if subproblem.cost != other.cost
        else subproblem.width < other.width
    )
