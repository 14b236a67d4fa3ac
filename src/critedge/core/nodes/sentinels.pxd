# What the kernels for vertices store in place of an index.
cdef enum:
    FAILED = -1  # as the part of a vertex
    NOBODY = -1  # as its owner
