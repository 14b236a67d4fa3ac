"""critedge for igraph graphs.

An edge is its id, so a result goes straight into ``g.delete_edges``. Once critedge and igraph
are both imported, :func:`critical_edges` and :func:`critical_cut` are methods of every graph.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from critedge._api import questions
from critedge._api.backends.igraph_hosts import Edges, describe_graph
from critedge._api.catalogue import QUESTIONS
from critedge._api.igraph_hook import attach
from critedge._api.publishing import publisher
from critedge._present.results import ConnectivityCurve, CriticalCut, Protection, WeakSpots
from critedge.core.errors import require

if TYPE_CHECKING:
    import igraph
else:
    igraph = require("igraph", "igraph")

__all__ = [*QUESTIONS]

_publish = publisher("igraph")


@_publish
def critical_edges(G: igraph.Graph, c: float | str, **options: Any) -> Edges:
    """Find the edges, of total weight at most `c`, whose failure disconnects the most pairs.

    >>> import igraph
    >>> g = igraph.Graph.Ring(6, circular=False)
    >>> g.critical_edges(1)
    [2]
    """
    return questions.critical_edges(describe_graph(G, options), c, options)


@_publish
def critical_nodes(G: igraph.Graph, c: float | str, **options: Any) -> list[Any]:
    """Find the nodes, of total cost at most `c`, whose failure disconnects the most pairs.

    >>> import igraph
    >>> critedge.igraph.critical_nodes(igraph.Graph.Ring(8, circular=False), 2)
    [2, 5]
    """
    return questions.critical_nodes(describe_graph(G, options), c, options)


@_publish
def critical_cut(G: igraph.Graph, c: float | str, **options: Any) -> CriticalCut[Edges]:
    """Find the critical edges, and measure the damage that they do.

    >>> import igraph
    >>> igraph.Graph.Ring(6, circular=False).critical_cut(2).components
    [{0, 1}, {2, 3}, {4, 5}]
    """
    return questions.critical_cut(describe_graph(G, options), c, options)


@_publish
def pairwise_connectivity(G: igraph.Graph, removed: Iterable[Any] = (), **options: Any) -> float:
    """Count the ordered pairs of vertices that are connected.

    >>> import igraph
    >>> critedge.igraph.pairwise_connectivity(igraph.Graph.Ring(8), removed=[0, 4])
    24
    """
    return questions.pairwise_connectivity(describe_graph(G, {**options, "weights": None}), removed)


@_publish
def served_demand(G: igraph.Graph, removed: Iterable[Any] = (), **options: Any) -> float:
    """Count the demand that the sources and the supply can serve.

    >>> import igraph
    >>> critedge.igraph.served_demand(igraph.Graph.Ring(8), [0, 4], supply={0: 3, 2: 6})
    7
    """
    return questions.served_demand(
        describe_graph(G, {**options, "weights": None}), removed, options
    )


@_publish
def minimum_cut(G: igraph.Graph, **options: Any) -> CriticalCut[Edges]:
    """Find the lightest set of edges that disconnects the graph.

    >>> import igraph
    >>> critedge.igraph.minimum_cut(igraph.Graph.Famous("Petersen")).cost
    3
    """
    return questions.minimum_cut(describe_graph(G, options), options)


@_publish
def connectivity_curve(
    G: igraph.Graph, budgets: Iterable[float | str] | None = None, **options: Any
) -> ConnectivityCurve[Edges]:
    """Find how the damage grows with the budget.

    >>> import igraph
    >>> curve = critedge.igraph.connectivity_curve(igraph.Graph.Ring(12), [1, 2, 3])
    >>> curve.to_table()["connectivity"]
    [132, 60, 36]
    """
    return questions.connectivity_curve(describe_graph(G, options), budgets, options)


@_publish
def cheapest_cut(G: igraph.Graph, loss: float | str, **options: Any) -> CriticalCut[Edges]:
    """Find the cheapest edges whose failure loses a given share of the connectivity.

    >>> import igraph
    >>> critedge.igraph.cheapest_cut(igraph.Graph.Ring(12), 0.7).cost
    3
    """
    return questions.cheapest_cut(describe_graph(G, options), loss, options)


@_publish
def weak_spots(
    G: igraph.Graph, c: float | str, count: int = 20, *, overlap: float = 0.5, **options: Any
) -> WeakSpots[Edges]:
    """List the places where a failure within `c` cuts off a region, worst first.

    >>> import igraph
    >>> spots = critedge.igraph.weak_spots(igraph.Graph.Ring(5, circular=False), 1)
    >>> [spot.loss for spot in spots]
    [0.6, 0.6, 0.4, 0.4]
    """
    return questions.weak_spots(describe_graph(G, options), c, count, overlap, options)


@_publish
def edge_criticality(G: igraph.Graph, c: float | str, **options: Any) -> list[float]:
    """Score each edge by the worst failure within `c` that it is part of.

    >>> import igraph
    >>> critedge.igraph.edge_criticality(igraph.Graph.Ring(5, circular=False), 1)
    [0.4, 0.6, 0.6, 0.4]
    """
    return questions.edge_criticality(describe_graph(G, options), c, options).tolist()


@_publish
def edges_to_protect(G: igraph.Graph, c: float | str, k: int, **options: Any) -> Protection[Edges]:
    """Find `k` edges that, made unbreakable, reduce the worst damage most.

    >>> import igraph
    >>> g = igraph.Graph.Ring(6, circular=False)
    >>> critedge.igraph.edges_to_protect(g, c=1, k=1).edges
    [2]
    """
    return questions.edges_to_protect(describe_graph(G, options), c, k, options)


@_publish
def nodes_to_protect(G: igraph.Graph, c: float | str, k: int, **options: Any) -> Protection[Edges]:
    """Find `k` nodes that, made unbreakable, reduce the worst damage most.

    >>> import igraph
    >>> critedge.igraph.nodes_to_protect(igraph.Graph.Star(6), c=1, k=1).nodes
    [0]
    """
    return questions.nodes_to_protect(describe_graph(G, options), c, k, options)


attach(igraph)
