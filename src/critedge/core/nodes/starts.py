"""Where the anneals for nodes and groups start, if not from an earlier answer."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from critedge.core.model.problem import Problem
from critedge.core.nodes.answers import Failure
from critedge.core.nodes.as_edges import AsEdges
from critedge.core.nodes.ordering import FailureRanking
from critedge.core.nodes.spot_checks import region_of
from critedge.core.nodes.tuning import BRANCHING, SMALL_BUDGET, STARTS
from critedge.core.nodes.vertices import Vertices
from critedge.core.runtime.run import Run
from critedge.core.runtime.steps import StepCounter
from critedge.core.runtime.tasks import Tasks
from critedge.core.search.chance import draw_seed, log_uniform
from critedge.core.search.listing import DEFAULT_OVERLAP
from critedge.core.search.loop import pass_steps
from critedge.core.structures.arrays import IndexArray, Mask

#: A search for a problem in which only edges fail.
EdgeSearch = Callable[[Problem, Run], IndexArray]

# What such a search costs at the least effort.
_CUT_PASSES = 150


class CutStarts:
    """Failures made from cuts of edges. They may exceed the budget.

    The edge search works on many levels, and so sees what no single move does.
    """

    def __init__(
        self, problem: Problem, vertices: Vertices, run: Run, cut_edges: EdgeSearch
    ) -> None:
        self.vertices, self.as_edges = vertices, AsEdges(problem)
        self.run, self.cut_edges = run, cut_edges

    def draw(self, share: float, random: np.random.Generator, counter: StepCounter) -> Failure:
        """The owners that take a cut of edges, which has about `share` of the budget."""
        run = replace(self.run, seed=draw_seed(random), effort=0, tasks=Tasks(), bar=None)
        share = min(share * log_uniform(random, *STARTS.cut_jitter), 1)
        cut = self.cut_edges(self.as_edges.edge_problem(share), run)
        counter.spend(pass_steps(self.vertices.graph, _CUT_PASSES))
        return Failure.of(self.vertices, self.vertices.flags(self.as_edges.elements_for(cut)))


def worst_small_spots(problem: Problem, vertices: Vertices, run: Run) -> Iterator[Mask]:
    """The worst weak spots of one or two elements, each in a different place."""
    run, steps = run.portion(SMALL_BUDGET.spot_time_share), SMALL_BUDGET.spot_steps
    ranking = FailureRanking(problem, vertices, run, BRANCHING.most_proven, steps, DEFAULT_OVERLAP)
    for each in itertools.islice(ranking, SMALL_BUDGET.most_failures):
        yield each.failed
        if (region := region_of(vertices, each.failed)) is not None:
            ranking.avoid(region)
