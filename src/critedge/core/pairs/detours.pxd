cimport cython

from critedge.core.pairs.loads cimport EdgeLoads
from critedge.core.structures.native cimport Count, Index, Indices, Weight, Weights


@cython.final
cdef class Detours:
    cdef EdgeLoads edges
    cdef Weights flow, seen
    cdef Indices via, origin, queue, used
    cdef Count visit
    cdef Index used_count

    cdef Index shortest(self, Index edge, Weight budget, Indices path, Count base) noexcept nogil
    cdef bint cannot_be_cut(self, Index edge, Weight budget) noexcept nogil
    cdef bint search(self, Index edge, Weight budget) noexcept nogil
    cdef Weight augment(self, Index edge, Weight budget) noexcept nogil
    cdef Weight residual(self, Index tail, Index edge, Weight budget) noexcept nogil
