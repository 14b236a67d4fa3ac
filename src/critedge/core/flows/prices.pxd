from critedge.core.structures.native cimport Index

# What a unit of the budget must earn, and how many of the ranked arcs fail at that.
cdef struct Price:
    double amount
    Index ranks

# The best step of a widening so far, by the size that it had reached.
cdef struct Best:
    Price price
    double profit
    Index size
