from critedge.core.structures.native cimport Count, Index

# What has become of an edge in a branch.
cdef enum:
    OPEN = 0
    SPARED = 1
    FAILED = 2

# An edge with its load for each unit of weight.
cdef struct RatedEdge:
    double rate
    Index edge

ctypedef RatedEdge[::1] RatedEdges

# The edges that a level may still branch on are those from `at` to `end`, busiest first. No other
# edge has a rate above `rest`. Their loads are in the row `row`.
cdef struct Shortlist:
    Index row
    Count at
    Count end
    double rest
