cimport cython

from critedge.core.flows.flow cimport Flow
from critedge.core.structures.native cimport Count, Flags, Index, Indices, Weight, Weights


@cython.final
cdef class Repair:
    cdef Flow flow
    cdef Indices first, arcs
    cdef Weights moved
    cdef Weight unsent
    cdef Flags may_be_short
    cdef Indices marked
    cdef Index marked_count

    cdef Weight start_with(self, Indices bundles) except? -1
    cdef void rewind(self, Count checkpoint, Index marked_count) noexcept nogil
    cdef Weight carried(self, Index bundle) noexcept nogil
    cdef Weight shut(self, Index bundle, Weight forcing) except? -1 nogil
    cdef Weight add_deficit(self, Index node, Weight amount) except -1 nogil
    cdef Weight add_excess(self, Index node, Weight amount) except -1 nogil
