cimport cython

from critedge.core.structures.native cimport Bits, Flags, Index, Indices


@cython.final
cdef class Ball:
    cdef Indices start, head
    cdef Bits random_state
    cdef bint is_random
    cdef Indices nodes, distance
    cdef Index size, scanned
    cdef Flags is_barred

    cdef inline void add(self, Index node, Index distance) noexcept nogil
    cdef Index advance(self) noexcept nogil
    cdef void clear(self) noexcept nogil
