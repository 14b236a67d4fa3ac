cimport cython

from critedge.core.flows.flow cimport Flow
from critedge.core.flows.repair cimport Repair
from critedge.core.structures.native cimport Index, Indices, Weight


@cython.final
cdef class Sieve:
    cdef Repair repair
    cdef Flow flow
    cdef Weight slack
    cdef bint has_joints
    cdef Indices shut_count

    cdef bint may_be_spot(self, Indices chosen, Index size) noexcept nogil
    cdef bint may_be_one_piece(self, Indices chosen, Index size) noexcept nogil
    cdef bint may_all_count(self, Indices chosen, Index size) noexcept nogil
    cdef bint may_count(self, Index target) noexcept nogil
    cdef void tally(self, Indices chosen, Index size, Index change) noexcept nogil
    cdef void mark_from_ends(self, unsigned char direction) noexcept nogil
    cdef void spread(self, Index scanned, Weight slack) noexcept nogil
    cdef Index tail(self, Index row) noexcept nogil
