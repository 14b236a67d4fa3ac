cimport cython

from critedge.core.small_cuts.records cimport PIECES, SLOTS, Subproblem, Span
from critedge.core.structures.native cimport Index, Indices, Reals, Weight, Weights


@cython.final
cdef class DamageBounds:
    cdef Span *spans
    cdef object memory
    cdef readonly object whole_series
    cdef Index span_count
    cdef Indices members, end, root
    cdef Reals load_before, demand_before, gains
    cdef Weights weights
    cdef Weight limit
    cdef bint is_signed, spots_only
    cdef double load_error

    # What `assess` found out about the latest subproblem.
    cdef Index slot_count
    cdef Index sure, unsure  # the bits of a nesting that hold, and those that may
    cdef Index placed  # the slots whose component is known, as bits
    cdef bint is_placed  # whether that is all of them
    cdef Index above[SLOTS]  # the pieces on the two sides of each slot's edge
    cdef Index below[SLOTS]
    cdef Index borders[PIECES]  # the slots at each piece, as bits
    cdef Index component[PIECES]  # the first slot in each piece's component
    cdef double low[PIECES]  # the bounds on each piece's load
    cdef double high[PIECES]

    cdef Index add_span(self, Index series, Index first, Index count, Index parent) noexcept nogil
    cdef bint assess(self, Subproblem *subproblem) noexcept nogil
    cdef bint relate(self, Subproblem *subproblem) noexcept nogil
    cdef Index slot_to_split(self, Subproblem *subproblem) noexcept nogil
    cdef void arrange(self, Subproblem *subproblem, Index nesting) noexcept nogil
    cdef void bound_loads(self, Subproblem *subproblem) noexcept nogil
    cdef double most_deficit(self, Subproblem *subproblem, Index piece) noexcept nogil
    cdef double pairs_lost(self, Subproblem *subproblem) noexcept nogil
    cdef double supply_lost(self, Subproblem *subproblem) noexcept nogil
    cdef bint may_be_short(self, Index piece) noexcept nogil
    cdef double component_load(self, Subproblem *subproblem, Index slot) noexcept nogil
