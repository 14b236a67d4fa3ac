cimport cython

from critedge.core.nodes.union_find cimport UnionFind
from critedge.core.structures.native cimport Bits, Flags, Index, Indices, Weights


@cython.final
cdef class SpotChecker:
    cdef UnionFind forest
    cdef Flags is_edge
    cdef Flags is_node
    cdef Indices component
    cdef double overlap
    cdef Weights listed_sizes

    cdef Indices pieces  # the roots and failed vertices that the failure touches
    cdef Index piece_count
    cdef Weights touched_by  # for each of them, one bit for each failed owner
    cdef Indices main  # for each component, the piece that stays

    cdef bint is_doubtful(self) noexcept nogil
    cdef bint is_spot(self, Indices owners, Index count) noexcept nogil
    cdef bint holds_together(self, Indices owners, Index count) noexcept nogil
    cdef void list_pieces(self, Indices owners, Index count) noexcept nogil
    cdef void touch(self, Index piece, Index position) noexcept nogil
    cdef bint has_nodes(self, Index piece) noexcept nogil
    cdef double lead(self, Index piece, Index other) noexcept nogil
    cdef bint is_cut_off(self, Index piece) noexcept nogil
    cdef bint leads_out(self, Index owner) noexcept nogil
    cdef bint is_one_place(self, Index count) noexcept nogil
    cdef bint is_new(self) noexcept nogil
