cimport cython

from critedge.core.runtime.steps cimport StepCounter
from critedge.core.structures.graph cimport Graph
from critedge.core.structures.native cimport Count, Flags, Index, Indices, Weight, Weights


@cython.final
cdef class Flow:
    cdef readonly Index node_count
    cdef readonly Indices start, head, twin
    cdef StepCounter counter
    cdef Weights state  # these three, end to end
    cdef readonly Weights residual, capacity, excess
    cdef Weights sink_capacity
    cdef Weight least_deficit, least_residual

    cdef unsigned char direction
    cdef Flags side
    cdef Indices tree, tree_arc
    cdef Index tree_size, scanned
    cdef Count steps

    cdef Weights changed, former, epoch_of
    cdef Count change_count, epoch

    cdef inline void begin_tree(self, unsigned char direction) noexcept nogil
    cdef inline void add_root(self, Index node) noexcept nogil
    cdef Index grow(self, Index most_nodes) noexcept nogil
    cdef inline Index scan(self, Index node) noexcept nogil
    cdef Index search(self, Index start, Index most_nodes) except -2 nogil
    cdef void forget_tree(self) noexcept nogil
    cdef inline Index along(self, Index arc) noexcept nogil
    cdef inline Weight deficit(self, Index node) noexcept nogil
    cdef inline Index parent(self, Index node) noexcept nogil
    cdef Weight augment(self, Index last, Weight most) noexcept nogil
    cdef void push(self, Index arc, Weight amount) noexcept nogil

    cdef Weight shut(self, Index arc) noexcept nogil
    cdef Weight absorb(self, Index node, Weight amount) noexcept nogil

    cdef void add_excess(self, Index node, Weight amount) noexcept nogil
    cdef inline void add(self, Count slot, Weight amount) noexcept nogil
    cdef Count checkpoint(self) except -1 nogil
    cdef void rewind(self, Count checkpoint) noexcept nogil


cpdef Flow flow_in(Graph graph, StepCounter counter)
