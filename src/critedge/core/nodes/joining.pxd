# The one formula in which pairs and supply differ for the kernels.

cdef inline double join_gain(double one, double other, bint is_signed) noexcept nogil:
    # The connectivity gained by joining two parts. For supply, a mass is demand less supply.
    if not is_signed:
        return 2 * one * other
    return max(0.0, min(one, -other), min(-one, other))
