from critedge.core.structures.native cimport Index

# A price for each unit of the budget, and how many of the ranked arcs are worth failing at it.
cdef struct Price:
    double amount
    Index ranks

# The best step of a widening so far at one price, and the size of the side after that step.
cdef struct BestStep:
    Price price
    double profit
    Index size
