from critedge.core.flows.repair cimport Repair
from critedge.core.structures.native cimport Index, Indices, Weight


cdef bint may_be_one_piece(Repair repair, Indices chosen, Index size, Weight slack) noexcept nogil
