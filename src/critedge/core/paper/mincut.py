"""Global minimum cuts by flow reuse, and ``method="mincut"``, which removes one after another."""

import heapq
import itertools
import math

import numpy as np

from critedge.core.errors import InputError
from critedge.core.model.budget import UNIT_BITS, read_budget
from critedge.core.model.network import Network
from critedge.core.model.problem import Answer, Problem
from critedge.core.paper.candidates import parts_without
from critedge.core.paper.sweep import Sweep
from critedge.core.runtime.run import Run
from critedge.core.structures.arrays import IndexArray, indices_of
from critedge.core.structures.graph import Graph


def mincut(problem: Problem, run: Run, most_cuts: float = math.inf) -> Answer:
    """Remove the cheapest minimum cut of any component, while it fits."""
    graph, left = problem.reduction.graph, problem.limit
    random, order = run.random(), itertools.count()
    labels = np.zeros(graph.node_count, np.int32)
    queue: list[tuple[int, int, Graph, IndexArray, IndexArray]] = []

    def enqueue(whole: Graph, nodes: IndexArray, pieces: IndexArray) -> None:
        for piece in indices_of(np.bincount(pieces) > 1):
            members = indices_of(pieces == piece)
            part = whole.subgraph(members)
            if (sides := lightest_cut(part, left, random, run)) is not None:
                entry = part.cut_weight(sides), next(order), part, nodes[members], sides
                heapq.heappush(queue, entry)

    enqueue(graph, np.arange(graph.node_count, dtype=np.int32), graph.components(labels))
    cuts = 0
    while queue and queue[0][0] <= left and cuts < most_cuts and not run.expired():
        weight, _, part, nodes, sides = heapq.heappop(queue)
        left, cuts = left - weight, cuts + 1
        labels[nodes[sides > 0]] = cuts
        enqueue(part, nodes, sides)
        run.report("mincut", 1 - left / problem.limit)
    return Answer(problem.edges_between(labels))


def lightest_cut(
    graph: Graph, limit: int, random: np.random.Generator, run: Run
) -> IndexArray | None:
    """The two sides of a minimum cut of a connected graph, if it weighs at most `limit`."""
    weights = np.asarray(graph.weight)
    degrees = np.add.reduceat(weights, np.asarray(graph.start)[:-1])
    lightest = int(degrees.argmin())
    below = min(limit, int(degrees[lightest]) - 1)
    # No cut is lighter than the lightest edge.
    if below >= weights.min():
        found = Sweep(graph, below, random, run.counter(), shrink=True).run()
        if len(found.sources):
            return parts_without(graph, found.cut(len(found.sources) - 1))
    if degrees[lightest] > limit:
        return None
    return (np.arange(graph.node_count) == lightest).astype(np.int32)


def minimum_cut(network: Network, run: Run) -> IndexArray:
    """The edges of a global minimum cut: none if the network is already disconnected."""
    if network.node_count < 2:
        raise InputError("a cut needs at least two nodes; this graph has fewer")
    if network.components().any():
        return np.empty(0, np.int32)
    best = _cut_within(network, math.inf, run)
    if best is None:
        raise InputError(
            "no cut exists: edges that are protected or of infinite weight connect every node"
        )
    whole = network.weights.dtype == np.uint64
    # Rounded units are only as fine as the budget allows, so the search is repeated at the
    # scale of the cut that it found.
    while network.cost(best) > 0 and not (whole and network.total_weight < 2**UNIT_BITS):
        found = _cut_within(network, network.cost(best) - whole, run)
        if found is None or network.cost(found) >= network.cost(best):
            break
        best = found
    return best


def _cut_within(network: Network, budget: float, run: Run) -> IndexArray | None:
    problem = Problem.pose(network, read_budget(budget, network))
    graph = problem.reduction.graph
    if graph.node_count < 2:
        return None
    # Without its free edges the graph may fall apart, and then one piece is a side.
    pieces = graph.components(np.zeros(graph.node_count, np.int32))
    sides = pieces if pieces.any() else lightest_cut(graph, problem.limit, run.random(), run)
    if sides is None:
        return None
    return indices_of(network.between(np.minimum(sides, 1)[problem.reduction.contraction]))
