from critedge.core.structures.native cimport Index, Weight

cdef struct Option:
    Weight flow
    Index target

ctypedef Option[::1] Options
