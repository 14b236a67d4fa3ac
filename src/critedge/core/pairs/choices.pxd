from critedge.core.structures.native cimport Count, Index

# What has become of an edge in a branch.
cdef enum:
    OPEN = 0
    SPARED = 1
    FAILED = 2

# An edge with its load for each unit of weight.
cdef struct Option:
    double rate
    Index edge

ctypedef Option[::1] Options

# The loads that a branch is judged by: their row, and its options from `at` to `end`. No other
# edge has a rate above `rest`.
cdef struct Ledger:
    Index row
    Count at
    Count end
    double rest
