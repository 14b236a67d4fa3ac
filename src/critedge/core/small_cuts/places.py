"""The worst small cuts, each in a different place, for a search to start from."""

import itertools
import math
from dataclasses import replace

from critedge.core.flows.regions import Regions
from critedge.core.model.problem import Problem
from critedge.core.runtime.run import Run
from critedge.core.search.listing import DEFAULT_OVERLAP
from critedge.core.search.shared_tuning import REGIONS
from critedge.core.small_cuts.ranking import CutRanking, LoadedCuts
from critedge.core.structures.graph import Graph


def weight_of(edges: int, graph: Graph) -> int:
    """The weight of so many average edges."""
    return edges * 2 * graph.total_weight() // max(graph.arc_count, 1)


def small_cuts(problem: Problem, run: Run) -> Regions:
    """The worst cuts of one, two and three edges, each in a different place."""
    loaded, found = LoadedCuts(problem), []
    unit = problem.reduction.scale**loaded.measure.degree
    most = REGIONS.small_budget_edges
    bought = most * min(problem.limit / (weight_of(most, problem.reduction.graph) or 1), 1)
    for size in range(1, loaded.most_edges + 1):
        ranking = CutRanking(loaded, replace(run, effort=1), spots_only=True, sizes=[size])
        for removal in itertools.islice(ranking, math.ceil(bought / size) + 1):
            found.append((removal.cost, removal.damage / unit, loaded.edges(removal)))
            if (region := loaded.region(removal)) is not None:
                ranking.avoid(region, DEFAULT_OVERLAP)
    return Regions.of(found)
