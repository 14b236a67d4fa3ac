"""Exact arithmetic on weights. Every float is a fraction, so a proof need never round one."""

import math
import sys
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from critedge.core.structures.arrays import Array, RealArray

#: Floats hold every whole number of up to this many bits.
FLOAT_BITS = sys.float_info.mant_dig
#: A sum of floats that are all positive is trusted to this share.
ROUNDING = 1e-9
# Sums of up to this many bits stay in machine integers, with room for a sign.
_MACHINE_BITS = 62
_HALF_WORD = 32
_LEAST_FACTOR = 1e-140


def whole_multiples(values: Array) -> tuple[Array, Fraction]:
    """Checked weights as whole multiples of their greatest common divisor, and that divisor.

    The multiples are ``int64`` if their sum is, and Python integers otherwise.
    """
    if not values.any():
        return np.zeros(values.shape, np.int64), Fraction(1)
    if values.dtype == np.uint64:
        divisor = np.gcd.reduce(values, axis=None)
        return narrowed(values // divisor), Fraction(int(divisor))
    odd, exponents = _odd_parts(values)
    divisor, least = np.gcd.reduce(odd, axis=None), int(exponents[odd > 0].min())
    odd, shifts = odd // divisor, np.where(odd > 0, exponents - least, 0)
    kind = np.uint64 if (np.frexp(odd)[1] + shifts).max() <= _MACHINE_BITS else object
    return narrowed(odd.astype(kind) << shifts.astype(kind)), int(divisor) * Fraction(2) ** least


def common_multiples(columns: Sequence[Array]) -> tuple[Array, Fraction]:
    """`whole_multiples` of several columns, which need not have one type, as rows."""
    if len({column.dtype for column in columns}) == 1:
        return whole_multiples(np.column_stack(columns))
    parts = [whole_multiples(column) for column in columns]
    unit = common_unit([unit for _, unit in parts])
    scaled = [whole.astype(object) * int(own / unit) for whole, own in parts]
    return narrowed(np.column_stack(scaled)), unit


def common_unit(units: Sequence[Fraction]) -> Fraction:
    """The greatest of which all are whole multiples."""
    denominator = math.lcm(*(unit.denominator for unit in units))
    return Fraction(math.gcd(*(int(unit * denominator) for unit in units)), denominator)


def _odd_parts(values: RealArray) -> tuple[Array, Array]:
    """Each float as an odd number, or 0, times a power of two."""
    fractions, exponents = np.frexp(values)
    digits = np.ldexp(fractions, FLOAT_BITS).astype(np.int64)
    zeros = np.maximum(np.frexp(digits & -digits)[1] - 1, 0)
    return digits >> zeros, exponents + zeros - FLOAT_BITS


def narrowed(whole: Array, addition: int = 0) -> Array:
    """A copy in the narrowest type that can hold the sum if it grows by `addition`."""
    fits = (total(whole) + addition).bit_length() <= _MACHINE_BITS
    return whole.astype(np.int64 if fits else object)


def total(whole: Array) -> int:
    """The sum of whole numbers as a Python integer, which may be past 64 bits."""
    if whole.dtype != np.uint64:
        return int(whole.sum())
    high, low = np.divmod(whole, np.uint64(1 << _HALF_WORD))
    return (int(high.sum()) << _HALF_WORD) + int(low.sum())


def total_of_squares(whole: Array) -> int:
    if whole.dtype != object and 2 * total(whole).bit_length() > _MACHINE_BITS:
        whole = whole[whole != 0].astype(object)
    return int((whole * whole).sum())


def exact_sum(values: Array) -> Fraction:
    whole, unit = whole_multiples(values)
    return total(whole) * unit


def round_down(value: Fraction) -> float:
    """The largest float that is not above `value`, which is 0 or more."""
    nearest = float(min(value, Fraction(sys.float_info.max)))
    return nearest if nearest <= value else math.nextafter(nearest, 0)


def as_floats(whole: Array) -> tuple[RealArray, int]:
    """Whole numbers over a power of two, and that power. Their sizes add up to 2**53 at most.

    If the power is 1, the floats are exact, and so is every sum of them. Those so small that
    their products would underflow become 0.
    """
    scale = 1 << max(total(abs(whole)).bit_length() - FLOAT_BITS, 0)
    floats = (whole / scale).astype(np.float64)
    return np.where(abs(floats) < _LEAST_FACTOR, 0.0, floats), scale
