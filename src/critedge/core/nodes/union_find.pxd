cimport cython

from critedge.core.structures.graph cimport Graph
from critedge.core.structures.native cimport Count, Flags, Index, IndexRows, Indices, Reals


@cython.final
cdef class UnionFind:
    cdef Graph graph
    cdef bint is_signed
    cdef Reals self_served
    cdef Indices first_member
    cdef Indices members
    cdef Count steps
    cdef bint is_unsure

    cdef Flags is_alive
    cdef Indices parent
    cdef Indices size
    cdef Reals mass
    cdef Reals mass_error  # by how much each mass may be off
    cdef IndexRows node_counts  # of each piece: its nodes in all, and in each of some regions

    cdef Indices log  # a vertex that was restored, as its complement, or a root that was joined
    cdef Reals former_mass, former_error
    cdef Reals value  # the connectivity after each entry of the log
    cdef Index depth

    cdef Index root(self, Index vertex) noexcept nogil
    cdef void restore(self, Index owner) noexcept nogil
    cdef void restore_vertex(self, Index vertex) noexcept nogil
    cdef void attach(self, Index owner) noexcept nogil
    cdef void join(self, Index one, Index other) noexcept nogil
    cdef inline bint is_balanced(self, Index piece) noexcept nogil
    cdef void rewind(self, Index depth) noexcept nogil
    cdef bint matters(self, Index owner) noexcept nogil
