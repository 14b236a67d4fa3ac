cimport cython

from critedge.core.pairs.exposure cimport Exposure
from critedge.core.structures.native cimport Count, Index, Indices, Weight, Weights


@cython.final
cdef class Detours:
    cdef Exposure edges
    cdef Weights flow, seen
    cdef Indices via, origin, queue, used
    cdef Count visit
    cdef Index used_count

    cdef Index shortest(self, Index edge, Weight room, Indices path, Count base) noexcept nogil
    cdef bint is_too_strong(self, Index edge, Weight room) noexcept nogil
    cdef bint search(self, Index edge, Weight room) noexcept nogil
    cdef Weight augment(self, Index edge, Weight room) noexcept nogil
    cdef Weight spare(self, Index tail, Index edge, Weight room) noexcept nogil
