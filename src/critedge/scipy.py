"""critedge for adjacency matrices: any scipy.sparse format, or a dense array.

An edge is a row ``(i, j)`` of an integer array, with ``i < j``. A stored zero is an edge that
costs nothing, and a dense zero is no edge. An edge may be stored in one direction or, with equal
weights, in both. Duplicate entries add up. The nodes of a pandas DataFrame are its rows, in
order, and its columns are matched to them by label.
"""

from collections.abc import Iterable
from typing import Any

from scipy.sparse import csr_array

from critedge._api import questions
from critedge._api.backends.scipy_hosts import Edges, describe_graph
from critedge._api.catalogue import QUESTIONS
from critedge._api.publishing import publisher
from critedge._present.results import ConnectivityCurve, CriticalCut, Protection, WeakSpots

__all__ = [*QUESTIONS]

_publish = publisher("scipy")


@_publish
def critical_edges(G: Any, c: float | str, **options: Any) -> Edges:
    """Find the edges, of total weight at most `c`, whose failure disconnects the most pairs.

    >>> import scipy.sparse
    >>> path = scipy.sparse.eye_array(6, k=1)
    >>> critedge.scipy.critical_edges(path, 1)
    array([[2, 3]])
    """
    return questions.critical_edges(describe_graph(G, options), c, options)


@_publish
def critical_nodes(G: Any, c: float | str, **options: Any) -> list[Any]:
    """Find the nodes, of total cost at most `c`, whose failure disconnects the most pairs.

    >>> import scipy.sparse
    >>> critedge.scipy.critical_nodes(scipy.sparse.eye_array(8, k=1), 2)
    [2, 5]
    """
    return questions.critical_nodes(describe_graph(G, options), c, options)


@_publish
def critical_cut(G: Any, c: float | str, **options: Any) -> CriticalCut[Edges]:
    """Find the critical edges, and measure the damage that they do.

    >>> import scipy.sparse
    >>> critedge.scipy.critical_cut(scipy.sparse.eye_array(6, k=1), 2).components
    [{0, 1}, {2, 3}, {4, 5}]
    """
    return questions.critical_cut(describe_graph(G, options), c, options)


@_publish
def pairwise_connectivity(G: Any, removed: Iterable[Any] = (), **options: Any) -> float:
    """Count the ordered pairs of nodes that are connected.

    >>> import scipy.sparse
    >>> critedge.scipy.pairwise_connectivity(scipy.sparse.eye_array(8, k=1), removed=[(3, 4)])
    24
    """
    return questions.pairwise_connectivity(describe_graph(G, {**options, "weight": None}), removed)


@_publish
def served_demand(G: Any, removed: Iterable[Any] = (), **options: Any) -> float:
    """Count the demand that the sources and the supply can serve.

    >>> import scipy.sparse
    >>> critedge.scipy.served_demand(scipy.sparse.eye_array(8, k=1), [(4, 5)], sources=[0])
    5
    """
    return questions.served_demand(describe_graph(G, {**options, "weight": None}), removed, options)


@_publish
def minimum_cut(G: Any, **options: Any) -> CriticalCut[Edges]:
    """Find the lightest set of edges that disconnects the graph.

    >>> critedge.scipy.minimum_cut([[0, 5, 1], [5, 0, 2], [1, 2, 0]]).cost
    3
    """
    return questions.minimum_cut(describe_graph(G, options), options)


@_publish
def connectivity_curve(
    G: Any, budgets: Iterable[float | str] | None = None, **options: Any
) -> ConnectivityCurve[Edges]:
    """Find how the damage grows with the budget.

    >>> import scipy.sparse
    >>> curve = critedge.scipy.connectivity_curve(scipy.sparse.eye_array(12, k=1), [0, 1, 2])
    >>> curve.to_table()["connectivity"]
    [132, 60, 36]
    """
    return questions.connectivity_curve(describe_graph(G, options), budgets, options)


@_publish
def cheapest_cut(G: Any, loss: float | str, **options: Any) -> CriticalCut[Edges]:
    """Find the cheapest edges whose failure loses a given share of the connectivity.

    >>> import scipy.sparse
    >>> critedge.scipy.cheapest_cut(scipy.sparse.eye_array(12, k=1), 0.7).cost
    2
    """
    return questions.cheapest_cut(describe_graph(G, options), loss, options)


@_publish
def weak_spots(
    G: Any, c: float | str, count: int = 20, *, overlap: float = 0.5, **options: Any
) -> WeakSpots[Edges]:
    """List the places where a failure within `c` cuts off a region, worst first.

    >>> import scipy.sparse
    >>> critedge.scipy.weak_spots(scipy.sparse.eye_array(5, k=1), 1, overlap=0)
    <WeakSpots: 2 spots, loss up to 60.0%, complete>
    """
    return questions.weak_spots(describe_graph(G, options), c, count, overlap, options)


@_publish
def edge_criticality(G: Any, c: float | str, **options: Any) -> csr_array:
    """Score each edge by the worst failure within `c` that it is part of.

    >>> import scipy.sparse
    >>> critedge.scipy.edge_criticality(scipy.sparse.eye_array(5, k=1), 1).diagonal(1)
    array([0.4, 0.6, 0.6, 0.4])
    """
    host = describe_graph(G, options)
    scores = questions.edge_criticality(host, c, options)
    one_way = csr_array((scores, (host.tails, host.heads)), shape=(len(host.nodes),) * 2)
    return one_way + one_way.T


@_publish
def edges_to_protect(G: Any, c: float | str, k: int, **options: Any) -> Protection[Edges]:
    """Find `k` edges that, made unbreakable, reduce the worst damage most.

    >>> import scipy.sparse
    >>> critedge.scipy.edges_to_protect(scipy.sparse.eye_array(6, k=1), c=1, k=1).edges
    array([[2, 3]])
    """
    return questions.edges_to_protect(describe_graph(G, options), c, k, options)


@_publish
def nodes_to_protect(G: Any, c: float | str, k: int, **options: Any) -> Protection[Edges]:
    """Find `k` nodes that, made unbreakable, reduce the worst damage most.

    >>> import scipy.sparse
    >>> critedge.scipy.nodes_to_protect(scipy.sparse.eye_array(5, k=1), c=1, k=1).nodes
    [2]
    """
    return questions.nodes_to_protect(describe_graph(G, options), c, k, options)
