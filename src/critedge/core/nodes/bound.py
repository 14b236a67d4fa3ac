"""A bound on the pairs that failures of nodes and groups can part, from a routing."""

import math
from fractions import Fraction

import numpy as np
from scipy import sparse

from critedge.core.flows.balancing import Elements, routed_bounds, with_whole_masses
from critedge.core.nodes.vertices import NOBODY, Vertices
from critedge.core.runtime.run import Run


def node_routing_bound(vertices: Vertices, run: Run, least: int, reached: int) -> int:
    """A vertex breaks the routes that pass through it, or end at it.

    `least` is what is left if everything fails: the pairs within vertices.
    """
    if not vertices.graph.arc_count or not np.any(vertices.graph.mass) or not vertices.limit:
        return least
    graph, worth = with_whole_masses(vertices.graph, reached / vertices.scale**2)
    tails, heads, _ = graph.edges()
    owners, edges = vertices.owner[np.r_[tails, heads]], np.tile(np.arange(len(tails)), 2)
    owned, mass = owners != NOBODY, np.asarray(graph.mass)
    # A route through a vertex uses two of its edges, and one that ends there uses one.
    entries = np.full(owned.sum(), 0.5), (owners[owned], edges[owned])
    shares = sparse.csr_array(entries, (len(vertices.costs), len(tails)))
    ends = np.bincount(vertices.owner + 1, mass * (mass.sum() - mass))[1:].astype(np.float64)
    elements = Elements(vertices.costs, vertices.limit, shares, ends)
    bound = least
    for safe in routed_bounds(graph, elements, run):
        pairs = Fraction(max(safe, 0.0) * worth) * vertices.scale**2
        if (bound := max(bound, least + 2 * math.ceil(pairs / 2))) >= reached:
            break
    return bound
