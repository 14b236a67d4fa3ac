"""Bounds on the pairs that any removal within the budget leaves connected."""

import math
from fractions import Fraction

import numpy as np

from critedge.core.flows.balancing import Elements, routed_bounds, with_whole_masses
from critedge.core.model.exact import total, total_of_squares
from critedge.core.model.problem import Problem
from critedge.core.runtime.run import Run


def proven_connectivity(problem: Problem, between: float) -> int:
    """A bound on connectivity, from one on the pairs left between nodes of the reduced graph."""
    reduction = problem.reduction
    units = Fraction(max(between, 0.0)) * reduction.scale**2
    # Ordered pairs come two at a time.
    return reduction.least_connectivity + 2 * math.ceil(units / 2)


def pairs_between(problem: Problem, connectivity: int) -> float:
    """The pairs between nodes of the reduced graph that a connectivity stands for."""
    reduction = problem.reduction
    return (connectivity - reduction.least_connectivity) / reduction.scale**2


def in_even_parts(problem: Problem) -> int:
    """A bound: each edge removed adds one part at most, and even parts hold the fewest pairs."""
    reduction, graph = problem.reduction, problem.reduction.graph
    if not graph.arc_count:  # only free edges can fail
        return reduction.least_connectivity
    removable = np.searchsorted(np.cumsum(np.sort(graph.edges()[2])), problem.limit, "right")
    parts = int(graph.components(np.zeros(graph.node_count, np.int32)).max() + 1 + removable)
    masses = reduction.loads[:, 0]
    left, squares = total(masses), 0
    # A node that outweighs an even share does best alone.
    for heavy in np.sort(masses)[::-1][: parts - 1].tolist():
        if heavy * parts <= left:
            break
        left, parts, squares = left - heavy, parts - 1, squares + heavy * heavy
    share, larger = divmod(left, parts)
    squares += parts * share * share + larger * (2 * share + 1)
    return reduction.least_connectivity + max(squares - total_of_squares(masses), 0)


def routing_bound(problem: Problem, run: Run, bound: int, reached: int) -> int:
    """A bound that is at least `bound`."""
    bound = max(bound, in_even_parts(problem))
    if bound >= reached or problem.reduction.graph.arc_count == 0:
        return min(bound, reached)
    graph, worth = with_whole_masses(problem.reduction.graph, pairs_between(problem, reached))
    for safe in routed_bounds(graph, Elements(graph.edges()[2], problem.limit), run):
        if (bound := max(bound, proven_connectivity(problem, safe * worth))) >= reached:
            break
    return min(bound, reached)
