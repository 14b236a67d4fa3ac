"""The most damage that any removal in a box can do.

Each series is halved again and again into *spans*. Once it is known which of a box's subtrees lie
within which, its *nesting*, the load of every piece that a removal leaves is a signed sum of
subtree loads, and so lies between limits that the spans give.
"""

# The C arrays are declared in boxes.pxd alone.
# mypy: disable-error-code="attr-defined"

from typing import Any

import cython
import numpy as np
from cython.cimports.critedge.core.small_cuts.records import PIECES, ROOT_PIECE, SLOTS, Box, Span
from cython.cimports.critedge.core.structures.native import NONE, Flags, Index, Indices
from cython.cimports.libc.math import fabs, floor

#: What a box is worth if each of its removals has an edge that does nothing.
USELESS = cython.declare(cython.double, -1)


class Boxes:
    """`load_before` holds whole numbers, whose sums floats keep exact.

    `gains` is the most that each bridge adds to any removal. With `spots_only`, a removal counts
    only if it cuts off one region. A piece's true load may be up to `doubt` less than it seems.
    """

    def __init__(self, small: Any, terms: Any, limit: int, spots_only: bool, doubt: float) -> None:
        self.members, self.end, self.root = small.members, small.forest.end, small.forest.root
        self.load_before, self.gains, self.weights = terms.load_before, terms.gains, terms.weights
        self.lack_before, self.limit, self.is_signed = terms.lack_before, limit, terms.is_signed
        self.spots_only, self.doubt = spots_only, doubt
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
            span.least_lack = self.lack_before[self.end[vertex]] - self.lack_before[vertex]
            span.most_load, span.most_lack = span.least_load, span.least_lack
            span.most_gain, span.least_weight = self.gains[vertex], self.weights[vertex]
        else:
            left: Index = self.add_span(series, first, count // 2, index)
            right: Index = self.add_span(series, first + count // 2, count - count // 2, index)
            _enclose(span, self.spans + left, self.spans + right)
            span.right = right
        span.series, span.count, span.parent, span.is_scored = series, count, parent, False
        return index

    def assess(self, box: cython.pointer[Box]) -> cython.bint:
        """Fill in all but a box's spans and cuts, and return whether it is worth keeping."""
        box.cost = box.width = 0
        self.slot_count = self.placed = 0
        strays: cython.double = 0
        while self.slot_count < SLOTS and box.cuts[self.slot_count]:
            span: cython.pointer[Span] = self.spans + box.spans[self.slot_count]
            box.cost += span.least_weight
            box.width += span.count - 1
            if self.root[span.first] == self.root[span.last]:
                self.placed |= 1 << self.slot_count
            else:  # bridges of several components
                strays += span.most_gain
            self.slot_count += 1
        self.is_placed = self.placed + 1 == 1 << self.slot_count
        if box.cost > self.limit or not self.relate(box):
            return False
        box.bound, box.split = USELESS, self.slot_to_split(box)
        guess: Index = self.unsure
        while True:  # every subset of the relations that are unsure
            self.arrange(box, self.sure | guess)
            lost: cython.double = self.supply_lost(box) if self.is_signed else self.pairs_lost(box)
            box.bound = max(box.bound, lost)
            if guess == 0:
                break
            guess = (guess - 1) & self.unsure
        box.bound += strays
        return box.bound > 0

    def relate(self, box: cython.pointer[Box]) -> cython.bint:
        """Find which slots surely or possibly hold which. False if the box is empty.

        Slots of one series take their edges in ascending order, so that no removal comes twice.
        """
        self.sure = self.unsure = 0
        outer: Index
        inner: Index
        for outer in range(self.slot_count):
            for inner in range(self.slot_count):
                one: cython.pointer[Span] = self.spans + box.spans[outer]
                other: cython.pointer[Span] = self.spans + box.spans[inner]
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

    def slot_to_split(self, box: cython.pointer[Box]) -> Index:
        """The widest span that hides a component or the nesting; else the one most in doubt."""
        best: Index = 0
        best_key: cython.double = -1
        slot: Index
        other: Index
        for slot in range(self.slot_count):
            span: cython.pointer[Span] = self.spans + box.spans[slot]
            hides: cython.bint = not self.placed >> slot & 1
            for other in range(self.slot_count):
                hides |= (self.unsure & (_holds(slot, other) | _holds(other, slot))) != 0
            key: cython.double = span.most_end - span.first
            if self.unsure or not self.is_placed:
                key *= hides
            else:
                key = span.most_load - span.least_load + key / (key + 1)
            if span.count > 1 and key > best_key:
                best, best_key = slot, key
        return best

    def arrange(self, box: cython.pointer[Box], nesting: Index) -> cython.void:
        """Name the pieces on both sides of each edge, and find the limits of their loads."""
        piece: Index
        slot: Index
        other: Index
        for piece in range(PIECES):
            self.borders[piece] = 0
        for slot in range(self.slot_count):
            if not self.placed >> slot & 1:
                continue
            span: cython.pointer[Span] = self.spans + box.spans[slot]
            outside: Index = 0
            home: Index = slot
            for other in range(self.slot_count - 1, -1, -1):
                outside ^= box.cuts[other] if nesting & _holds(other, slot) else 0
                root: Index = self.root[self.spans[box.spans[other]].first]
                if root == self.root[span.first] and self.placed >> other & 1:
                    home = other
            self.above[slot] = outside or ROOT_PIECE + home
            self.below[slot] = (outside ^ box.cuts[slot]) or ROOT_PIECE + home
            self.home[self.above[slot]] = self.home[self.below[slot]] = home
            self.borders[self.above[slot]] |= 1 << slot
            self.borders[self.below[slot]] |= 1 << slot
        self.share_out(box)

    def share_out(self, box: cython.pointer[Box]) -> cython.void:
        """Each subtree passes its load from the piece above its edge to the one below."""
        piece: Index
        slot: Index
        for piece in range(PIECES):
            self.low[piece] = self.high[piece] = 0
        for piece in range(ROOT_PIECE, ROOT_PIECE + self.slot_count):
            self.low[piece] = self.high[piece] = self.component_load(box, piece - ROOT_PIECE)
        for slot in range(self.slot_count):
            if self.placed >> slot & 1:
                span: cython.pointer[Span] = self.spans + box.spans[slot]
                self.low[self.above[slot]] -= span.most_load
                self.high[self.above[slot]] -= span.least_load
                self.low[self.below[slot]] += span.least_load
                self.high[self.below[slot]] += span.most_load

    def most_lacking(self, box: cython.pointer[Box], piece: Index) -> cython.double:
        """What a piece would lack with no spare supply at all, which limits a wrong nesting."""
        lack: cython.double = 0
        slot: Index
        if piece >= ROOT_PIECE:
            root: Index = self.root[self.spans[box.spans[piece - ROOT_PIECE]].first]
            lack = self.lack_before[self.end[root]] - self.lack_before[root]
        for slot in range(self.slot_count):
            if self.borders[piece] >> slot & 1:
                span: cython.pointer[Span] = self.spans + box.spans[slot]
                lack += span.most_lack if self.below[slot] == piece else -span.least_lack
        return lack

    def pairs_lost(self, box: cython.pointer[Box]) -> cython.double:
        """The pairs lost are concave in the subtrees' loads, so a tangent plane bounds them."""
        middle = cython.declare(cython.double[PIECES])
        so_far = cython.declare(cython.double[SLOTS])
        so_far[0] = so_far[1] = so_far[2] = 0
        half: cython.double = 0
        count: Index = 0
        is_connected: cython.bint = self.is_placed
        piece: Index
        slot: Index
        for piece in range(PIECES):
            if self.borders[piece]:
                if self.high[piece] <= 0 and self.is_placed:
                    return USELESS
                middle[piece] = (self.low[piece] + self.high[piece]) / 2
                half += middle[piece] * so_far[self.home[piece]]
                so_far[self.home[piece]] += middle[piece]
                is_connected &= self.home[piece] == 0
                count += 1
        for slot in range(self.slot_count):
            if self.placed >> slot & 1:
                span: cython.pointer[Span] = self.spans + box.spans[slot]
                slope: cython.double = fabs(middle[self.above[slot]] - middle[self.below[slot]])
                half += slope * (span.most_load - span.least_load) / 2
        if is_connected:
            return min(2 * floor(half), _in_even_parts(so_far[0], count))
        return 2 * floor(half)

    def supply_lost(self, box: cython.pointer[Box]) -> cython.double:
        """An edge does something only between a piece that is short and one with some to spare."""
        lost: cython.double = 0
        piece: Index
        slot: Index
        for piece in range(PIECES):
            if self.borders[piece] and self.high[piece] > 0:
                self.high[piece] = min(self.high[piece], self.most_lacking(box, piece))
        if self.spots_only and self.is_placed:
            for piece in range(PIECES):
                if self.may_be_short(piece):
                    lost = max(lost, self.high[piece])
            return lost - max(self.component_load(box, 0) - self.doubt, 0) if lost else USELESS
        for slot in range(self.slot_count if self.is_placed else 0):
            one: Index = self.above[slot]
            other: Index = self.below[slot]
            if (self.high[one] <= 0 or self.low[other] >= self.doubt) and (
                self.high[other] <= 0 or self.low[one] >= self.doubt
            ):
                return USELESS
        for piece in range(PIECES):
            if self.borders[piece]:
                lost += max(self.high[piece], 0)
                if piece >= ROOT_PIECE:
                    lost -= max(self.component_load(box, piece - ROOT_PIECE) - self.doubt, 0)
        return lost

    def may_be_short(self, piece: Index) -> cython.bint:
        """Whether all the edges could border this piece, and leave it alone short."""
        if self.borders[piece] != self.placed or self.high[piece] <= 0:
            return False
        other: Index
        for other in range(PIECES):
            if other != piece and self.borders[other] and self.low[other] >= self.doubt:
                return False
        return True

    def component_load(self, box: cython.pointer[Box], slot: Index) -> cython.double:
        root: Index = self.root[self.spans[box.spans[slot]].first]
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
    span.least_lack = min(left.least_lack, right.least_lack)
    span.most_lack = max(left.most_lack, right.most_lack)
    span.most_gain = max(left.most_gain, right.most_gain)
    span.least_weight = min(left.least_weight, right.least_weight)
