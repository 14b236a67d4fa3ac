# The records that the branch and bound over small cuts passes around.

from critedge.core.structures.native cimport Index, Weight

cdef enum:
    SLOTS = 3  # one for each edge of a removal
    # A piece is named by the cuts that part it from its root, one bit each. The root's own piece
    # is ROOT_PIECE plus the first slot in that component.
    ROOT_PIECE = 8
    PIECES = 11

# Consecutive members of one series, as a node of a segment tree. It holds the extremes of their
# subtrees: where those end in preorder, and their loads.
cdef struct Span:
    Index series
    Index count
    Index first
    Index last
    Index least_end
    Index most_end
    double least_load
    double most_load
    double least_demand  # the sum of a subtree's positive loads alone
    double most_demand
    double most_gain
    Weight least_weight
    Index parent
    Index right  # the left half is the next span
    bint is_scored

# Every removal that takes one edge from each of up to three spans.
cdef struct Subproblem:
    double bound
    Weight cost
    Index width  # the edges of its spans beyond one each: 0 for a single removal
    Index spans[SLOTS]
    unsigned char cuts[SLOTS]  # the minimal cuts that each slot is in, as bits; 0 if it is unused
    unsigned char split  # the slot to halve next
