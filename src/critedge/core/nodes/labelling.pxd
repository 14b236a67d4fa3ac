cimport cython

from critedge.core.structures.graph cimport Graph
from critedge.core.structures.native cimport Count, Index, Indices, Reals, Weight, Weights


@cython.final
cdef class Labelling:
    cdef Graph graph
    cdef bint is_signed
    cdef Reals self_served
    cdef Weights charge  # an owner's cost, on the first of its vertices

    cdef Indices label
    cdef Reals part_mass
    cdef Indices part_size
    cdef Index next_part
    cdef Weight cost
    cdef double value
    cdef Count steps

    cdef Indices changed  # the journal: each vertex that has changed since the last commit
    cdef Indices former
    cdef Index change_count
    cdef Weight committed_cost
    cdef double committed_value

    cdef Indices queue
    cdef Weights seen  # the number of the last search that reached each vertex
    cdef Count search_number
    cdef Indices next_arc  # these serve a depth-first search
    cdef Indices order
    cdef Indices low
    cdef Indices parent
    cdef Reals below  # the mass of each subtree
    cdef Reals cut_off  # and of its root, with all that the root's failure cuts off
    cdef Reals gain

    cdef void assign(self, Index vertex, Index part) noexcept nogil
    cdef void put(self, Index vertex, Index part) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void undo(self) noexcept nogil
    cdef Index new_part(self) noexcept nogil
    cdef void absorb(self, Index vertex, Index part) noexcept nogil
    cdef double split_around(self, Index vertex, Count search_arcs) noexcept nogil
    cdef Index explore(self, Index root, Count search_arcs, Count first_search) noexcept nogil
    cdef Index rate_cut_vertices(self, Index root) noexcept nogil
    cdef void enter(self, Index vertex, Index number) noexcept nogil
    cdef void refresh(self) noexcept nogil
