from critedge.core.runtime.steps cimport StepCounter
from critedge.core.structures.native cimport Count, Flags, Index, Indices, Reals


cdef class Scanner:
    cdef Index node_count, thing_count
    cdef Flags has_failed
    cdef Indices failed, scanned
    cdef Index failed_count, scanned_count
    cdef Reals increments, singles
    cdef Count steps

    cdef double fail(self) except? -1 nogil
    cdef void restore(self) noexcept nogil
    cdef int scan(self, bint everything) except -1 nogil
    cdef int add_node_losses(self, double weight, Reals sums) except -1 nogil
    cdef int add_node_increments(self, double weight, Reals of_things, Reals sums) except -1 nogil
    cdef double enter(self, Indices things, Count first, Count last) except? -1 nogil
    cdef int leave(self, StepCounter counter) except -1 nogil
