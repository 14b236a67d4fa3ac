"""A copy of an adjacency matrix, of the same type, in which edges have failed or been built."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from critedge.core.errors import InputError
from critedge.core.model.host import Link
from critedge.core.structures.arrays import Array, pair_keys


def changed_matrix(matrix: Any, tails: Array, heads: Array, links: Sequence[Link]) -> Any:
    """The edges with these ends are gone, and the `links` are entered in both directions."""
    stored = sparse.coo_array(matrix if sparse.issparse(matrix) else np.asarray(matrix))
    keys = pair_keys(stored.row, stored.col)
    kept = ~np.isin(keys, pair_keys(tails, heads))
    rows, columns, values = stored.row[kept], stored.col[kept], stored.data[kept]
    if links:
        ones, others = np.transpose([(link.tail, link.head) for link in links])
        if np.isin(pair_keys(ones, others), keys[kept]).any():
            raise InputError(
                "a candidate would lie beside an edge, which your measure cannot see in a matrix; "
                "leave it out, or give a multigraph to critedge.nx"
            )
        weights = [link.values.get("weight", 1) for link in links]
        rows, columns = np.r_[rows, ones, others], np.r_[columns, others, ones]
        values = np.r_[values, weights, weights]
    changed = sparse.coo_array((values, (rows, columns)), stored.shape)
    if sparse.issparse(matrix):
        return type(matrix)(changed)
    if hasattr(matrix, "iloc"):
        return type(matrix)(changed.toarray(), matrix.index, matrix.columns)
    return changed.toarray()
