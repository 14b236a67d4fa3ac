"""critedge for networkx graphs.

The functions behave as those in ``networkx.algorithms`` do. An edge is ``(u, v)``, or
``(u, v, key)`` on a multigraph, so a result goes straight into ``G.remove_edges_from``.
"""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from critedge._api import questions
from critedge._api.backends.networkx_hosts import Edges, describe_graph
from critedge._api.catalogue import QUESTIONS
from critedge._api.publishing import publisher
from critedge._present.results import ConnectivityCurve, CriticalCut, Protection, WeakSpots
from critedge.core.errors import InputError, require

if TYPE_CHECKING:
    import networkx as nx
else:
    nx = require("networkx", "networkx")

__all__ = [*QUESTIONS, "register"]

_Function = TypeVar("_Function", bound=Callable[..., Any])


class _NetworkXInputError(InputError, nx.NetworkXError):  # type: ignore[misc]
    """Bad input, caught as either a ValueError or a NetworkXError."""


_publish = publisher("nx", _NetworkXInputError)


def _algorithm(function: _Function) -> _Function:
    """Publish a function and make it dispatchable."""
    registry = nx.utils.backends._registered_algorithms
    name = function.__name__
    if name in registry and registry[name].__module__ != __name__:
        name = f"critedge_{name}"  # networkx has a minimum_cut of its own
    registry.pop(name, None)  # a reloaded module registers again
    return nx._dispatchable(
        _publish(function), name=name, preserve_edge_attrs=True, preserve_node_attrs=True
    )


@_algorithm
def critical_edges(G: nx.Graph, c: float | str, **options: Any) -> Edges:
    """Find the edges, of total weight at most `c`, whose failure disconnects the most pairs.

    >>> import networkx as nx
    >>> G = nx.barbell_graph(4, 0)
    >>> critedge.nx.critical_edges(G, 1)
    [(3, 4)]
    """
    return questions.critical_edges(describe_graph(G, options), c, options)


@_algorithm
def critical_nodes(G: nx.Graph, c: float | str, **options: Any) -> list[Any]:
    """Find the nodes, of total cost at most `c`, whose failure disconnects the most pairs.

    >>> import networkx as nx
    >>> critedge.nx.critical_nodes(nx.path_graph(8), 2)
    [2, 5]
    """
    return questions.critical_nodes(describe_graph(G, options), c, options)


@_algorithm
def critical_cut(G: nx.Graph, c: float | str, **options: Any) -> CriticalCut[Edges]:
    """Find the critical edges, and measure the damage that they do.

    >>> import networkx as nx
    >>> critedge.nx.critical_cut(nx.path_graph(6), 2).components
    [{0, 1}, {2, 3}, {4, 5}]
    """
    return questions.critical_cut(describe_graph(G, options), c, options)


@_algorithm
def pairwise_connectivity(G: nx.Graph, removed: Iterable[Any] = (), **options: Any) -> float:
    """Count the ordered pairs of nodes that are connected.

    >>> import networkx as nx
    >>> critedge.nx.pairwise_connectivity(nx.path_graph(8), removed=[(3, 4)])
    24
    """
    return questions.pairwise_connectivity(describe_graph(G, {**options, "weight": None}), removed)


@_algorithm
def served_demand(G: nx.Graph, removed: Iterable[Any] = (), **options: Any) -> float:
    """Count the demand that the sources and the supply can serve.

    >>> import networkx as nx
    >>> critedge.nx.served_demand(nx.path_graph(8), removed=[(4, 5)], sources=[0])
    5
    """
    return questions.served_demand(describe_graph(G, {**options, "weight": None}), removed, options)


@_algorithm
def minimum_cut(G: nx.Graph, **options: Any) -> CriticalCut[Edges]:
    """Find the lightest set of edges that disconnects the graph.

    >>> import networkx as nx
    >>> critedge.nx.minimum_cut(nx.petersen_graph()).cost
    3
    """
    return questions.minimum_cut(describe_graph(G, options), options)


@_algorithm
def connectivity_curve(
    G: nx.Graph, budgets: Iterable[float | str] | None = None, **options: Any
) -> ConnectivityCurve[Edges]:
    """Find how the damage grows with the budget.

    >>> import networkx as nx
    >>> curve = critedge.nx.connectivity_curve(nx.cycle_graph(12), [1, 2, 3])
    >>> curve.to_table()["connectivity"]
    [132, 60, 36]
    """
    return questions.connectivity_curve(describe_graph(G, options), budgets, options)


@_algorithm
def cheapest_cut(G: nx.Graph, loss: float | str, **options: Any) -> CriticalCut[Edges]:
    """Find the cheapest edges whose failure loses a given share of the connectivity.

    >>> import networkx as nx
    >>> critedge.nx.cheapest_cut(nx.cycle_graph(12), 0.7).cost
    3
    """
    return questions.cheapest_cut(describe_graph(G, options), loss, options)


@_algorithm
def weak_spots(
    G: nx.Graph, c: float | str, count: int = 20, *, overlap: float = 0.5, **options: Any
) -> WeakSpots[Edges]:
    """List the places where a failure within `c` cuts off a region, worst first.

    >>> import networkx as nx
    >>> critedge.nx.weak_spots(nx.lollipop_graph(6, 3), 1).regions
    [{8, 6, 7}, {8}]
    """
    return questions.weak_spots(describe_graph(G, options), c, count, overlap, options)


@_algorithm
def edge_criticality(G: nx.Graph, c: float | str, **options: Any) -> dict[tuple[Any, ...], float]:
    """Score each edge by the worst failure within `c` that it is part of.

    >>> import networkx as nx
    >>> critedge.nx.edge_criticality(nx.star_graph(3), 1)
    {(0, 1): 0.5, (0, 2): 0.5, (0, 3): 0.5}
    """
    host = describe_graph(G, options)
    scores = questions.edge_criticality(host, c, options)
    return dict(
        zip(host.name_edges(np.arange(len(scores), dtype=np.int32)), scores.tolist(), strict=True)
    )


@_algorithm
def edges_to_protect(G: nx.Graph, c: float | str, k: int, **options: Any) -> Protection[Edges]:
    """Find `k` edges that, made unbreakable, reduce the worst damage most.

    >>> import networkx as nx
    >>> critedge.nx.edges_to_protect(nx.path_graph(6), c=1, k=1).edges
    [(2, 3)]
    """
    return questions.edges_to_protect(describe_graph(G, options), c, k, options)


@_algorithm
def nodes_to_protect(G: nx.Graph, c: float | str, k: int, **options: Any) -> Protection[Edges]:
    """Find `k` nodes that, made unbreakable, reduce the worst damage most.

    >>> import networkx as nx
    >>> critedge.nx.nodes_to_protect(nx.star_graph(5), c=1, k=1).nodes
    [0]
    """
    return questions.nodes_to_protect(describe_graph(G, options), c, k, options)


def register() -> None:
    """Add critedge's functions to ``networkx`` and ``networkx.algorithms``.

    Names that networkx already uses are left alone, so ``networkx.minimum_cut`` stays its own.

    Examples
    --------
    >>> import networkx as nx
    >>> critedge.nx.register()
    >>> nx.critical_edges(nx.path_graph(4), 1)
    [(1, 2)]
    """
    for name in QUESTIONS:
        for module in (nx, nx.algorithms):
            if getattr(module, name, register).__module__ == __name__:
                setattr(module, name, globals()[name])
