"""Bridges, and the mass that hangs behind each of them."""

import cython
import numpy as np
from cython.cimports.critedge.core.structures.graph import Graph
from cython.cimports.critedge.core.structures.native import Flags, Index, Indices, Reals

from critedge.core.structures.arrays import Array, RealArray

UNSEEN = cython.declare(Index, -1)


def find_bridges(graph: Graph, roots: Indices) -> tuple[Array, RealArray]:
    """Tarjan's depth-first search for bridges, from one root per component.

    Returns a flag on each arc that crosses a bridge away from the root, and for each node the mass
    of its subtree. At the far end of a bridge, that is the mass which the bridge cuts off.
    """
    outward, below = np.zeros(graph.arc_count, np.uint8), np.array(graph.mass)
    is_bridge: Flags = outward
    mass: Reals = below
    entered: Indices = np.full(graph.node_count, UNSEEN, np.int32)
    low: Indices = np.empty(graph.node_count, np.int32)
    parent: Indices = np.full(graph.node_count, UNSEEN, np.int32)
    next_arc: Indices = np.array(graph.start)
    clock: Index = 0
    index: Index
    with cython.nogil:
        for index in range(roots.shape[0]):
            node: Index = roots[index]
            while node != UNSEEN:
                if entered[node] == UNSEEN:
                    entered[node] = low[node] = clock
                    clock += 1
                above: Index = parent[node]
                if next_arc[node] < graph.start[node + 1]:
                    other: Index = graph.head[next_arc[node]]
                    next_arc[node] += 1
                    if entered[other] == UNSEEN:
                        parent[other] = node
                        node = other
                    elif other != above:
                        low[node] = min(low[node], entered[other])
                    continue
                if above != UNSEEN:
                    mass[above] += mass[node]
                    low[above] = min(low[above], low[node])
                    is_bridge[next_arc[above] - 1] = low[node] > entered[above]
                node = above
    return outward, below
