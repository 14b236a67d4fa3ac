cimport cython

from critedge.core.flows.flow cimport Flow
from critedge.core.structures.native cimport Index, Indices


@cython.final
cdef class GuidedSearch:
    cdef Flow flow
    cdef Indices depth
    cdef Indices first, last, following
    cdef Index lowest, highest, queued

    cdef void begin(self, unsigned char direction) noexcept nogil
    cdef Index grow(self) noexcept nogil
    cdef Index search(self, Index start) except -2 nogil
    cdef inline void enqueue(self, Index node) noexcept nogil
