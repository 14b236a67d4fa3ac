"""The partitions of a few nodes, and how they restrict to fewer.

A partition is a row of labels in which each new label is the next unused one.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from critedge.core.structures.arrays import Array, IndexArray

ABSENT = -1


@dataclass(frozen=True)
class Restriction:
    #: For each partition, the partition of the fewer nodes that it implies.
    bucket: IndexArray
    #: For each partition and part, the label among the fewer, or ABSENT if it has none of them.
    column: IndexArray
    #: The partitions, sorted by `bucket`.
    order: IndexArray


@cache
def partitions(size: int) -> IndexArray:
    """Every partition of `size` nodes, in lexicographic order."""
    if size == 0:
        return np.zeros((1, 0), np.int32)
    shorter = partitions(size - 1)
    choices = shorter.max(axis=1, initial=-1) + 2
    last = np.arange(choices.sum()) - np.repeat(np.cumsum(choices) - choices, choices)
    return np.column_stack([np.repeat(shorter, choices, axis=0), last]).astype(np.int32)


@cache
def restriction(size: int, kept: tuple[int, ...]) -> Restriction:
    """How the nodes at the positions `kept` see each partition of `size` nodes."""
    labels = partitions(size)[:, list(kept)]
    rows = np.arange(len(labels))
    renamed = np.full((len(labels), size), ABSENT, np.int32)
    for column in labels.T:
        is_new = renamed[rows, column] == ABSENT
        renamed[rows[is_new], column[is_new]] = renamed[is_new].max(axis=1) + 1
    seen = np.take_along_axis(renamed, labels, axis=1)
    index = np.searchsorted(_keys(partitions(len(kept))), _keys(seen))
    order = np.argsort(index, kind="stable")
    return Restriction(index.astype(np.int32), renamed, order.astype(np.int32))


def _keys(rows: IndexArray) -> Array:
    """Each row read as the digits of one number."""
    size = rows.shape[1]
    return rows @ (size ** np.arange(size - 1, -1, -1, dtype=np.int64))
