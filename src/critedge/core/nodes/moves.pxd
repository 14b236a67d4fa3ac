cimport cython

from critedge.core.nodes.labelling cimport Labelling
from critedge.core.structures.graph cimport Graph
from critedge.core.structures.native cimport Bits, Index, Indices, Reals


@cython.final
cdef class Moves:
    cdef Graph graph
    cdef Labelling state
    cdef Bits random_state
    cdef Indices owner
    cdef Indices first_member
    cdef Indices members
    cdef Reals relative_cost  # of each vertex: the cost of its owner, where a typical one is 1

    cdef double multiplier
    cdef double temperature
    cdef double slope  # what a unit of cost counts for, given how much of the budget is spent

    cdef Reals mass_cut_off  # the mass that each vertex cut off when it last failed
    cdef Reals separation_cost  # of each part around a vertex: that of failing its neighbours there
    cdef Indices around
    cdef Index around_count

    cdef double noise(self) noexcept nogil
    cdef double join_energy(self, double one, double other) noexcept nogil
    cdef void fail(self, Index owner) noexcept nogil
    cdef void fail_near(self, Index owner) noexcept nogil
    cdef double restore(self, Index owner, double threshold) noexcept nogil
    cdef void list_parts_around(self, Index vertex) noexcept nogil
    cdef Index choose_part(self, Index vertex) noexcept nogil
    cdef double plan(self, Index vertex, Index chosen) noexcept nogil
    cdef bint place(self, Index vertex, Index part) noexcept nogil
    cdef bint pull(self, Index vertex, Index part, Index restoring) noexcept nogil
    cdef bint lies_within(self, Index vertex, Index part) noexcept nogil
