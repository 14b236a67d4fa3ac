# What both measures come to, in the masses of a graph.

cdef inline double joining(double one, double other, bint is_signed) noexcept nogil:
    # The connectivity gained by joining two parts. For supply, a mass is demand less supply.
    if not is_signed:
        return 2 * one * other
    return max(0.0, min(one, -other), min(-one, other))
