# The C types and the random numbers that all kernels share.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

ctypedef int32_t Index  # a node, an arc or a part
ctypedef int64_t Weight  # an edge weight in whole units
ctypedef int64_t Count
ctypedef uint64_t Bits
ctypedef int32_t[::1] Indices
ctypedef int64_t[::1] Weights
ctypedef double[::1] Reals
ctypedef uint8_t[::1] Flags
ctypedef int32_t[:, ::1] IndexRows
ctypedef double[:, ::1] RealRows
ctypedef uint64_t[:, ::1] BitRows

cdef enum:
    NONE = -1  # in place of an index


cdef inline Bits random_bits(Bits *state) noexcept nogil:
    # SplitMix64: any seed is a good one, and the stream is the same on every platform.
    state[0] += 0x9E3779B97F4A7C15ULL
    cdef Bits mixed = state[0]
    mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9ULL
    mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EBULL
    return mixed ^ (mixed >> 31)


cdef inline Index random_below(Bits *state, Index bound) noexcept nogil:
    return <Index>(((random_bits(state) >> 32) * <Bits>bound) >> 32)


cdef inline double random_share(Bits *state) noexcept nogil:
    # Uniform on [0, 1): 53 random bits over 2**53.
    return <int64_t>(random_bits(state) >> 11) * (1.0 / 9007199254740992.0)
