# What has become of an edge in a branch.

cdef enum:
    OPEN = 0
    SPARED = 1
    FAILED = 2
