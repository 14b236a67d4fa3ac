"""critedge for networkx graphs.

The functions behave as those in ``networkx.algorithms`` do. An edge is ``(u, v)``, or
``(u, v, key)`` on a multigraph, so a result goes straight into ``G.remove_edges_from``.
"""

from collections.abc import Callable
from typing import Any

from critedge._api.backends.networkx_hosts import describe_graph
from critedge._api.catalogue import QUESTIONS
from critedge._api.publishing import publish
from critedge.core.errors import InputError, require

__all__ = [*QUESTIONS, "register"]

nx: Any = require("networkx", "networkx")


class _NetworkXInputError(InputError, nx.NetworkXError):  # type: ignore[misc]
    """Bad input, caught as either a ValueError or a NetworkXError."""


def _dispatchable(name: str, function: Callable[..., Any]) -> Any:
    registry = nx.utils.backends._registered_algorithms
    if name in registry and registry[name].__module__ != __name__:
        name = f"critedge_{name}"  # networkx has a minimum_cut of its own
    registry.pop(name, None)  # a reloaded module registers again
    return nx._dispatchable(function, name=name, preserve_edge_attrs=True, preserve_node_attrs=True)


_FUNCTIONS = publish(__name__, describe_graph, _NetworkXInputError)
globals().update({name: _dispatchable(name, function) for name, function in _FUNCTIONS.items()})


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
