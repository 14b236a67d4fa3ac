"""critedge for adjacency matrices: any scipy.sparse format, or a dense array.

An edge is a row ``(i, j)`` of an integer array, with ``i < j``. A stored zero is an edge that
costs nothing, and a dense zero is no edge. An edge may be stored in one direction or, with equal
weights, in both. Duplicate entries add up. The nodes of a pandas DataFrame are its rows, in
order, and its columns are matched to them by label.
"""

from critedge._api.backends.scipy_hosts import describe_graph
from critedge._api.catalogue import QUESTIONS
from critedge._api.publishing import publish

__all__ = [*QUESTIONS]

globals().update(publish(__name__, describe_graph))
