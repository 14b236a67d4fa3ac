"""A graph of any backend as a host, for what shows results rather than finds them."""

import importlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.sparse import issparse

from critedge.core.errors import InputError
from critedge.core.model.host import Host
from critedge.core.structures.arrays import RealArray

_LIBRARIES = ("networkx", "igraph")


def host_of(G: Any) -> Host[Any]:
    if isinstance(G, Host):
        return G
    packages = (kind.__module__.partition(".")[0] for kind in type(G).__mro__)
    library = next((name for name in packages if name in _LIBRARIES), "scipy")
    backend = importlib.import_module(f"critedge._api.backends.{library}_hosts")
    # Naming sources lets a directed graph in.
    return backend.describe_graph(G, {"weight": None, "weights": None, "sources": ()})


def link_scores(host: Host[Any], scores: Any) -> RealArray:
    """One number per link, from scores in the form of any backend."""
    if issparse(scores):
        return np.asarray(scores.tocsr()[host.tails, host.heads], float).ravel()
    if isinstance(scores, Mapping):
        values = np.zeros(len(host.tails))
        for edge, score in scores.items():
            values[host.positions([edge], "scores")] = score
        return values
    if np.shape(scores) != host.tails.shape or np.asarray(scores).dtype.kind not in "iuf":
        raise InputError("scores must hold a number for each edge, as edge_criticality returns")
    return np.asarray(scores, float)
