"""The worst small cuts, each in a different place, for a search to start from."""

import itertools
import math
from dataclasses import replace

from critedge.core.flows.regions import Regions
from critedge.core.model.problem import Problem
from critedge.core.runtime.run import Run
from critedge.core.small_cuts.ranking import CutRanking, LoadedCuts
from critedge.core.structures.graph import Graph

#: A budget is small if it buys this many edges of mean weight at most, and regions are sought up to
#: this many.
FEW_EDGES, MOST_REGION_EDGES = 20, 100
# Small cuts that share more than this of their regions are the same place.
_OVERLAP = 0.5


def weight_of(edges: int, graph: Graph) -> int:
    """Of so many edges of mean weight."""
    return edges * 2 * graph.total_weight() // max(graph.arc_count, 1)


def small_cuts(problem: Problem, run: Run) -> Regions:
    """The worst cuts of one, two and three edges, each in a different place."""
    loaded, found = LoadedCuts(problem), []
    unit = problem.reduction.scale**loaded.measure.degree
    bought = FEW_EDGES * min(
        problem.limit / (weight_of(FEW_EDGES, problem.reduction.graph) or 1), 1
    )
    for size in range(1, loaded.most_edges + 1):
        ranking = CutRanking(loaded, replace(run, effort=1), spots_only=True, sizes=[size])
        for removal in itertools.islice(ranking, math.ceil(bought / size) + 1):
            found.append((removal.cost, removal.damage / unit, loaded.edges(removal)))
            if (region := loaded.region(removal)) is not None:
                ranking.avoid(region, _OVERLAP)
    return Regions.of(found)
