# A node's side in a flow. A search enters only open nodes, and gives them its own direction.
cdef enum:
    OPEN = 0
    FORWARD = 1
    BACKWARD = 2
    SHUT = 3

# For a search that never gives up.
cdef enum:
    ALL_NODES = 2147483647
