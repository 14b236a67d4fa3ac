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


class ColdStarts:
    """Failures that owe nothing to the answers so far. They may exceed the budget."""

    def __init__(
        self,
        problem: Problem,
        vertices: Vertices,
        run: Run,
        cut_edges: EdgeSearch,
        *,
        has_small_budget: bool,
    ) -> None:
        self.vertices, self.as_edges, self.cut_edges = vertices, AsEdges(problem), cut_edges
        self.run, self.has_small_budget = run, has_small_budget

    def from_edges(
        self, share: float, random: np.random.Generator, counter: StepCounter
    ) -> Failure:
        """The owners that take a cut of edges, which has about `share` of the budget.

        The edge search works on many levels, and so sees what no single move does.
        """
        run = replace(self.run, seed=draw_seed(random), effort=0, tasks=Tasks(), bar=None)
        spread, share = 1.0, min(share * log_uniform(random, *STARTS.cut_jitter), 1)
        if self.has_small_budget:  # so few elements follow no average
            spread = random.random()
            share = log_uniform(random, STARTS.first_cut_share, 1) ** spread
            share *= random.uniform(*STARTS.small_cut_jitter)
        cut = self.cut_edges(self.as_edges.edge_problem(share, spread), run)
        counter.spend(pass_steps(self.vertices.graph, _CUT_PASSES))
        return Failure.of(self.vertices, self.vertices.flags(self.as_edges.elements_for(cut)))

    def from_hubs(self, random: np.random.Generator) -> Failure:
        costs, degrees = self.vertices.costs, self.as_edges.degrees[self.vertices.elements]
        jitter = random.uniform(*STARTS.hub_jitter, len(costs))
        order = np.argsort(costs / degrees / jitter, kind="stable")
        spending = self.vertices.limit * log_uniform(random, *STARTS.hub_spending)
        failed = np.zeros(len(order), bool)
        failed[order] = np.cumsum(costs[order]) <= spending
        return Failure.of(self.vertices, failed)


def worst_small_spots(problem: Problem, vertices: Vertices, run: Run) -> Iterator[Mask]:
    """The worst weak spots of one or two elements, each in a different place."""
    run, steps = run.portion(SMALL_BUDGET.spot_time_share), SMALL_BUDGET.spot_steps
    ranking = FailureRanking(problem, vertices, run, BRANCHING.most_proven, steps, DEFAULT_OVERLAP)
    for each in itertools.islice(ranking, SMALL_BUDGET.most_failures):
        yield each.failed
        if (region := region_of(vertices, each.failed)) is not None:
            ranking.avoid(region)
