# The records that the walk over small cuts passes around.

from critedge.core.structures.native cimport Index, Weight

cdef enum:
    SLOTS = 3
    # A piece is named by the cuts that part it from its root, one bit each. The root's own piece
    # is ROOT_PIECE plus the first slot in that component.
    ROOT_PIECE = 8
    PIECES = 11

# Consecutive members of one series, and the extremes among them.
cdef struct Span:
    Index series
    Index count
    Index first
    Index last
    Index least_end
    Index most_end
    double least_load
    double most_load
    double least_lack  # the loads that are positive, added up
    double most_lack
    double most_gain
    Weight least_weight
    Index parent
    Index right  # the left half is the next span
    bint is_scored

# Every removal that takes one edge from each of up to three spans.
cdef struct Box:
    double bound
    Weight cost
    Index width  # 0 for a single removal
    Index spans[SLOTS]
    unsigned char cuts[SLOTS]  # the minimal cuts that each slot is in, as bits; 0 if it is unused
    unsigned char split  # the slot to halve next
