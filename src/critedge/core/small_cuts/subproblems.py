"""Upper bounds on damage, for the branch and bound over small cuts.

Each series of edges is halved again and again into *spans*. A subproblem has up to three *slots*,
each with a span, and stands for every removal that takes one edge from each. An edge is a subtree
of the depth-first forest. Once it is known which of the slots' subtrees lie within which, their
*nesting*, the load of each piece that a removal leaves is a signed sum of subtree loads. Interval
arithmetic on the spans then bounds that load, and so the damage.
"""

# The C arrays are declared in subproblems.pxd alone.
# mypy: disable-error-code="attr-defined"

from typing import Any

import cython
import numpy as np
from cython.cimports.critedge.core.small_cuts.records import (
    PIECES,
    ROOT_PIECE,
    SLOTS,
    Span,
    Subproblem,
)
from cython.cimports.critedge.core.structures.native import NONE, Flags, Index, Indices
from cython.cimports.libc.math import fabs, floor

#: The bound of a subproblem if each of its removals has an edge that does nothing.
USELESS = cython.declare(cython.double, -1)


class DamageBounds:
    """Bounds subproblems. `load_before` has running sums of whole loads, which floats keep exact.

    `gains` is the most that each bridge adds to any removal. With `spots_only`, a removal counts
    only if it cuts off one region. A piece's true load may be up to `load_error` less than it
    seems.
    """

    def __init__(
        self, small: Any, terms: Any, limit: int, spots_only: bool, load_error: float
    ) -> None:
        self.members, self.end, self.root = small.members, small.forest.end, small.forest.root
        self.load_before, self.gains, self.weights = terms.load_before, terms.gains, terms.weights
        self.demand_before, self.limit, self.is_signed = terms.demand_before, limit, terms.is_signed
        self.spots_only, self.load_error = spots_only, load_error
        start: Indices = small.start
        capacity = 2 * len(small.members) + 1
        self.memory = np.empty(capacity * cython.sizeof(Span), np.uint8)
        memory: Flags = self.memory
        self.spans = cython.cast(cython.pointer[Span], cython.address(memory[0]))
        self.whole_series = np.full(len(start) - 1, NONE, np.int32)
        whole: Indices = self.whole_series
        series: Index
        for series in range(whole.shape[0]):
            count: Index = start[series + 1] - start[series]
            if count:
                whole[series] = self.add_span(series, start[series], count, NONE)

    def add_span(self, series: Index, first: Index, count: Index, parent: Index) -> Index:
        index: Index = self.span_count
        self.span_count += 1
        span: cython.pointer[Span] = self.spans + index
        if count == 1:
            vertex: Index = self.members[first]
            span.first = span.last = vertex
            span.least_end = span.most_end = self.end[vertex]
            span.least_load = self.load_before[self.end[vertex]] - self.load_before[vertex]
            span.least_demand = self.demand_before[self.end[vertex]] - self.demand_before[vertex]
            span.most_load, span.most_demand = span.least_load, span.least_demand
            span.most_gain, span.least_weight = self.gains[vertex], self.weights[vertex]
        else:
            left: Index = self.add_span(series, first, count // 2, index)
            right: Index = self.add_span(series, first + count // 2, count - count // 2, index)
            _enclose(span, self.spans + left, self.spans + right)
            span.right = right
        span.series, span.count, span.parent, span.is_scored = series, count, parent, False
        return index

    def assess(self, subproblem: cython.pointer[Subproblem]) -> cython.bint:
        """Fill in a subproblem from its spans and cuts, and return whether it can do damage."""
        subproblem.cost = subproblem.width = 0
        self.slot_count = self.placed = 0
        unplaced_gain: cython.double = 0
        while self.slot_count < SLOTS and subproblem.cuts[self.slot_count]:
            span: cython.pointer[Span] = self.spans + subproblem.spans[self.slot_count]
            subproblem.cost += span.least_weight
            subproblem.width += span.count - 1
            if self.root[span.first] == self.root[span.last]:
                self.placed |= 1 << self.slot_count
            else:  # bridges of several components
                unplaced_gain += span.most_gain
            self.slot_count += 1
        self.is_placed = self.placed + 1 == 1 << self.slot_count
        if subproblem.cost > self.limit or not self.relate(subproblem):
            return False
        subproblem.bound, subproblem.split = USELESS, self.slot_to_split(subproblem)
        guess: Index = self.unsure
        while True:  # every subset of the relations that are unsure
            self.arrange(subproblem, self.sure | guess)
            lost: cython.double = (
                self.supply_lost(subproblem) if self.is_signed else self.pairs_lost(subproblem)
            )
            subproblem.bound = max(subproblem.bound, lost)
            if guess == 0:
                break
            guess = (guess - 1) & self.unsure
        subproblem.bound += unplaced_gain
        return subproblem.bound > 0

    def relate(self, subproblem: cython.pointer[Subproblem]) -> cython.bint:
        """Find which slots surely or possibly hold which. False if no removal is left.

        Slots of one series take their edges in ascending order, so that no removal comes twice.
        """
        self.sure = self.unsure = 0
        outer: Index
        inner: Index
        for outer in range(self.slot_count):
            for inner in range(self.slot_count):
                one: cython.pointer[Span] = self.spans + subproblem.spans[outer]
                other: cython.pointer[Span] = self.spans + subproblem.spans[inner]
                is_ordered: cython.bint = one.series == other.series
                if is_ordered and outer >= inner:
                    continue
                if one.first >= other.last:
                    if is_ordered:
                        return False
                elif one.most_end > other.first and self.placed >> outer & self.placed >> inner & 1:
                    if one.least_end > other.last and (is_ordered or one.last < other.first):
                        self.sure |= _holds(outer, inner)
                    else:
                        self.unsure |= _holds(outer, inner)
        return True

    def slot_to_split(self, subproblem: cython.pointer[Subproblem]) -> Index:
        """The slot to branch on.

        That is the widest span whose component or nesting is still open, or else the span whose
        loads differ most.
        """
        best: Index = 0
        best_key: cython.double = -1
        slot: Index
        other: Index
        for slot in range(self.slot_count):
            span: cython.pointer[Span] = self.spans + subproblem.spans[slot]
            is_open: cython.bint = not self.placed >> slot & 1
            for other in range(self.slot_count):
                is_open |= (self.unsure & (_holds(slot, other) | _holds(other, slot))) != 0
            key: cython.double = span.most_end - span.first
            if self.unsure or not self.is_placed:
                key = key if is_open else 0
            else:
                key = span.most_load - span.least_load + key / (key + 1)
            if span.count > 1 and key > best_key:
                best, best_key = slot, key
        return best

    def arrange(self, subproblem: cython.pointer[Subproblem], nesting: Index) -> cython.void:
        """Name the pieces on both sides of each edge, and bound their loads."""
        piece: Index
        slot: Index
        other: Index
        for piece in range(PIECES):
            self.borders[piece] = 0
        for slot in range(self.slot_count):
            if not self.placed >> slot & 1:
                continue
            span: cython.pointer[Span] = self.spans + subproblem.spans[slot]
            outside: Index = 0
            component: Index = slot
            for other in range(self.slot_count - 1, -1, -1):
                outside ^= subproblem.cuts[other] if nesting & _holds(other, slot) else 0
                root: Index = self.root[self.spans[subproblem.spans[other]].first]
                if root == self.root[span.first] and self.placed >> other & 1:
                    component = other
            self.above[slot] = outside or ROOT_PIECE + component
            self.below[slot] = (outside ^ subproblem.cuts[slot]) or ROOT_PIECE + component
            self.component[self.above[slot]] = self.component[self.below[slot]] = component
            self.borders[self.above[slot]] |= 1 << slot
            self.borders[self.below[slot]] |= 1 << slot
        self.bound_loads(subproblem)

    def bound_loads(self, subproblem: cython.pointer[Subproblem]) -> cython.void:
        """Each subtree passes its load from the piece above its edge to the one below."""
        piece: Index
        slot: Index
        for piece in range(PIECES):
            self.low[piece] = self.high[piece] = 0
        for piece in range(ROOT_PIECE, ROOT_PIECE + self.slot_count):
            self.low[piece] = self.high[piece] = self.component_load(subproblem, piece - ROOT_PIECE)
        for slot in range(self.slot_count):
            if self.placed >> slot & 1:
                span: cython.pointer[Span] = self.spans + subproblem.spans[slot]
                self.low[self.above[slot]] -= span.most_load
                self.high[self.above[slot]] -= span.least_load
                self.low[self.below[slot]] += span.least_load
                self.high[self.below[slot]] += span.most_load

    def most_deficit(self, subproblem: cython.pointer[Subproblem], piece: Index) -> cython.double:
        """A piece's deficit if it had no supply. That caps what a wrong nesting could claim."""
        deficit: cython.double = 0
        slot: Index
        if piece >= ROOT_PIECE:
            root: Index = self.root[self.spans[subproblem.spans[piece - ROOT_PIECE]].first]
            deficit = self.demand_before[self.end[root]] - self.demand_before[root]
        for slot in range(self.slot_count):
            if self.borders[piece] >> slot & 1:
                span: cython.pointer[Span] = self.spans + subproblem.spans[slot]
                deficit += span.most_demand if self.below[slot] == piece else -span.least_demand
        return deficit

    def pairs_lost(self, subproblem: cython.pointer[Subproblem]) -> cython.double:
        """The pairs lost are concave in the subtrees' loads, so a tangent plane bounds them."""
        middle = cython.declare(cython.double[PIECES])
        so_far = cython.declare(cython.double[SLOTS])
        so_far[0] = so_far[1] = so_far[2] = 0
        unordered: cython.double = 0
        count: Index = 0
        is_connected: cython.bint = self.is_placed
        piece: Index
        slot: Index
        for piece in range(PIECES):
            if self.borders[piece]:
                if self.high[piece] <= 0 and self.is_placed:
                    return USELESS
                middle[piece] = (self.low[piece] + self.high[piece]) / 2
                unordered += middle[piece] * so_far[self.component[piece]]
                so_far[self.component[piece]] += middle[piece]
                is_connected &= self.component[piece] == 0
                count += 1
        for slot in range(self.slot_count):
            if self.placed >> slot & 1:
                span: cython.pointer[Span] = self.spans + subproblem.spans[slot]
                slope: cython.double = fabs(middle[self.above[slot]] - middle[self.below[slot]])
                unordered += slope * (span.most_load - span.least_load) / 2
        if is_connected:
            return min(2 * floor(unordered), _in_even_parts(so_far[0], count))
        return 2 * floor(unordered)

    def supply_lost(self, subproblem: cython.pointer[Subproblem]) -> cython.double:
        """An edge adds damage only between a piece with a deficit and one with an excess."""
        lost: cython.double = 0
        piece: Index
        slot: Index
        for piece in range(PIECES):
            if self.borders[piece] and self.high[piece] > 0:
                self.high[piece] = min(self.high[piece], self.most_deficit(subproblem, piece))
        if self.spots_only and self.is_placed:
            for piece in range(PIECES):
                if self.may_be_short(piece):
                    lost = max(lost, self.high[piece])
            return (
                lost - max(self.component_load(subproblem, 0) - self.load_error, 0)
                if lost
                else USELESS
            )
        if self.is_placed:
            for slot in range(self.slot_count):
                one: Index = self.above[slot]
                other: Index = self.below[slot]
                if (self.high[one] <= 0 or self.low[other] >= self.load_error) and (
                    self.high[other] <= 0 or self.low[one] >= self.load_error
                ):
                    return USELESS
        for piece in range(PIECES):
            if self.borders[piece]:
                lost += max(self.high[piece], 0)
                if piece >= ROOT_PIECE:
                    lost -= max(
                        self.component_load(subproblem, piece - ROOT_PIECE) - self.load_error, 0
                    )
        return lost

    def may_be_short(self, piece: Index) -> cython.bint:
        """Whether all the edges could border this piece, and leave it alone short."""
        if self.borders[piece] != self.placed or self.high[piece] <= 0:
            return False
        other: Index
        for other in range(PIECES):
            if other != piece and self.borders[other] and self.low[other] >= self.load_error:
                return False
        return True

    def component_load(self, subproblem: cython.pointer[Subproblem], slot: Index) -> cython.double:
        root: Index = self.root[self.spans[subproblem.spans[slot]].first]
        return self.load_before[self.end[root]] - self.load_before[root]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _holds(outer: Index, inner: Index) -> Index:
    """The bit of a nesting which says that one slot's subtree holds another's."""
    return 1 << (SLOTS * outer + inner)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _in_even_parts(whole: cython.double, count: Index) -> cython.double:
    """The most pairs that can be lost by splitting a whole load into `count` pieces."""
    share: cython.double = floor(whole / count)
    larger: cython.double = whole - share * count
    return whole * whole - count * share * share - larger * (2 * share + 1)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _enclose(
    span: cython.pointer[Span], left: cython.pointer[Span], right: cython.pointer[Span]
) -> cython.void:
    span.first, span.last = left.first, right.last
    span.least_end = min(left.least_end, right.least_end)
    span.most_end = max(left.most_end, right.most_end)
    span.least_load = min(left.least_load, right.least_load)
    span.most_load = max(left.most_load, right.most_load)
    span.least_demand = min(left.least_demand, right.least_demand)
    span.most_demand = max(left.most_demand, right.most_demand)
    span.most_gain = max(left.most_gain, right.most_gain)
    span.least_weight = min(left.least_weight, right.least_weight)
