cimport cython

from critedge.core.small_cuts.records cimport PIECES, SLOTS, Box, Span
from critedge.core.structures.native cimport Index, Indices, Reals, Weight, Weights


@cython.final
cdef class Boxes:
    cdef Span *spans
    cdef object memory
    cdef readonly object whole_series
    cdef Index span_count
    cdef Indices members, end, root
    cdef Reals load_before, lack_before, gains
    cdef Weights weights
    cdef Weight limit
    cdef bint is_signed, spots_only
    cdef double doubt

    # What the latest box looks like.
    cdef Index slot_count, sure, unsure
    cdef Index placed  # the slots whose component is known, as bits
    cdef bint is_placed  # whether that is all of them
    cdef Index above[SLOTS]
    cdef Index below[SLOTS]
    cdef Index borders[PIECES]
    cdef Index home[PIECES]
    cdef double low[PIECES]  # the limits of each piece's load
    cdef double high[PIECES]

    cdef Index add_span(self, Index series, Index first, Index count, Index parent) noexcept nogil
    cdef bint assess(self, Box *box) noexcept nogil
    cdef bint relate(self, Box *box) noexcept nogil
    cdef Index slot_to_split(self, Box *box) noexcept nogil
    cdef void arrange(self, Box *box, Index nesting) noexcept nogil
    cdef void share_out(self, Box *box) noexcept nogil
    cdef double most_lacking(self, Box *box, Index piece) noexcept nogil
    cdef double pairs_lost(self, Box *box) noexcept nogil
    cdef double supply_lost(self, Box *box) noexcept nogil
    cdef bint may_be_short(self, Index piece) noexcept nogil
    cdef double component_load(self, Box *box, Index slot) noexcept nogil
