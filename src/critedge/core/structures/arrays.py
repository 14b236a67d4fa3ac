"""Names for the array types that pass between modules, and small helpers on them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
IndexArray: TypeAlias = NDArray[np.int32]
WeightArray: TypeAlias = NDArray[np.int64]
RealArray: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]


def indices_of(mask: Mask) -> IndexArray:
    """The positions at which `mask` holds."""
    return np.flatnonzero(mask).astype(np.int32)


def sum_by_group(groups: Array, values: Array, count: int) -> Array:
    """Add up `values` per group in their own type, where ``bincount`` would use floats."""
    sums = np.zeros((count, *values.shape[1:]), values.dtype)
    # One column at a time, which is the case that numpy does quickly.
    for column, addends in zip(np.atleast_2d(sums.T), np.atleast_2d(values.T), strict=True):
        np.add.at(column, groups, addends)
    return sums


def running_sums(values: Array) -> Array:
    """The sum of the rows before each position, and last of all the rows."""
    sums = np.zeros((len(values) + 1, *values.shape[1:]), values.dtype)
    np.cumsum(values, axis=0, out=sums[1:])
    return sums


def pair_keys(ones: Array, others: Array) -> Array:
    """One number for each unordered pair of indices, which sorts by the lower of the two."""
    return (np.minimum(ones, others).astype(np.int64) << 32) | np.maximum(ones, others)


def coarsen_labels(labels: IndexArray, contraction: IndexArray, count: int) -> IndexArray:
    coarse = np.empty(count, np.int32)
    coarse[contraction] = labels
    return coarse
