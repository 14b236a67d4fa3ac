cimport cython

from critedge.core.runtime.steps cimport StepCounter
from critedge.core.structures.graph cimport Graph
from critedge.core.structures.heap cimport Heap
from critedge.core.structures.native cimport Bits, Count, Flags, Index, Indices, Reals, Weight, Weights


@cython.final
cdef class EdgeLoads:
    cdef Graph graph
    cdef StepCounter counter
    cdef Indices edge_of, tails, heads
    cdef Weights weight
    cdef Flags state
    cdef Bits random
    cdef Heap heap
    cdef Indices order, parent, parent_edge, next_arc, piece, table
    cdef Reals below, piece_mass, most_below, least_below, length
    cdef Bits[::1] label, crossing
    cdef Index reached

    cdef bint can_fail(self, Index edge, Weight budget) noexcept nogil
    cdef double find_forest(self) noexcept nogil
    cdef void descend(self, Index root) noexcept nogil
    cdef void sum_below(self) noexcept nogil
    cdef double parted(self, Index node, double mass) noexcept nogil
    cdef void of_bridges(self, Reals loads) noexcept nogil
    cdef void of_two_cuts(self, Reals loads) noexcept nogil
    cdef Index class_of(self, Index edge) noexcept nogil
    cdef void add_tree(self, Reals loads, double share, Weight budget) noexcept nogil
    cdef void grow(self, Index root) noexcept nogil
