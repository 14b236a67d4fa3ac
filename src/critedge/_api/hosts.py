"""A graph of any backend as a host, for what shows results rather than finds them."""

import importlib
from typing import Any

from critedge.core.model.host import Host

_LIBRARIES = ("networkx", "igraph")


def host_of(G: Any) -> Host[Any]:
    if isinstance(G, Host):
        return G
    packages = (kind.__module__.partition(".")[0] for kind in type(G).__mro__)
    library = next((name for name in packages if name in _LIBRARIES), "scipy")
    backend = importlib.import_module(f"critedge._api.backends.{library}_hosts")
    # Naming sources lets a directed graph in.
    return backend.describe_graph(G, {"weight": None, "weights": None, "sources": ()})
