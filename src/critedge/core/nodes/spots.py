"""The weak spots among failures of nodes and groups."""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from critedge.core.model.problem import Problem
from critedge.core.nodes.as_edges import AsEdges
from critedge.core.nodes.branching import VertexBranching
from critedge.core.nodes.ordering import (
    FailureRanking,
    choices,
    elements_bought,
    steps_for,
)
from critedge.core.nodes.spot_checks import MOST_OWNERS, region_of
from critedge.core.nodes.tuning import BRANCHING, SPOTS
from critedge.core.nodes.union_find import without_redundant
from critedge.core.nodes.vertices import Vertices
from critedge.core.runtime.run import Run
from critedge.core.search.contract import Engine
from critedge.core.search.listing import Spot, Spots
from critedge.core.structures.arrays import IndexArray, Mask, RealArray, indices_of


class NodeSpots(Spots):
    def __init__(self, problem: Problem, run: Run, engine: Engine, for_edges: Engine) -> None:
        super().__init__(problem, run)
        self.engine, self.for_edges = engine, for_edges
        self.vertices = vertices = Vertices.of(problem)
        bought = elements_bought(vertices)
        is_small = choices(vertices) <= SPOTS.most_choices and bought <= MOST_OWNERS
        #: Whether branching tries every size of failure that the budget buys.
        self.is_exhaustive = bought <= BRANCHING.most_proven or is_small
        self.size = bought if self.is_exhaustive else BRANCHING.most_proven
        self.steps = steps_for(vertices, min(self.size, BRANCHING.most_proven), run.effort)

    def candidates(self, count: int, overlap: float) -> Iterator[Spot]:
        larger, cost = self._larger(count, overlap), self.problem.network.cost
        self.ranking = FailureRanking(
            self.problem, self.vertices, self.run, self.size, self.steps, overlap
        )
        small = self._checked(each.failed for each in self.ranking)
        for spot in heapq.merge(small, larger, key=lambda s: (s.connectivity, cost(s.removed))):
            self.is_complete = self.ranking.is_complete and self.is_exhaustive
            yield spot
        self.is_complete = self.ranking.is_complete and self.is_exhaustive

    def avoid(self, region: IndexArray, overlap: float) -> None:
        flags = np.zeros(self.vertices.graph.node_count, bool)
        flags[self.vertices.contraction[region]] = True
        self.ranking.avoid(flags)

    def scores(self) -> RealArray:
        network, vertices = self.problem.network, self.vertices
        losses, intact = np.zeros(len(network.weights)), network.initial_connectivity or 1
        larger = self._larger(SPOTS.scored_spots, 1.0)
        if self.size:
            branching = VertexBranching(
                vertices, vertices.counts[:, None], 1.0, 1, self.run.counter()
            )
            losses[vertices.elements], self.is_complete = branching.damages(self.size, self.steps)
        losses /= intact / vertices.scale**self.problem.measure.degree
        for spot in larger:
            losses[spot.removed] = np.maximum(losses[spot.removed], 1 - spot.connectivity / intact)
        return network.worst_by_edge(losses)

    def _checked(self, failures: Iterable[Mask]) -> Iterator[Spot]:
        """The failures that are weak spots in exact arithmetic too."""
        vertices = self.vertices
        for failed in failures:
            exact = vertices.with_ranked_masses(failed)
            if exact is not vertices and (without_redundant(exact, failed) != failed).any():
                continue
            if (region := region_of(exact, failed)) is not None:
                removed, nodes = vertices.removal(failed), indices_of(region[vertices.contraction])
                yield Spot(removed, nodes, self.problem.network.connectivity(removed))

    def _larger(self, count: int, overlap: float) -> list[Spot]:
        """Spots of more elements than branching tries, worst first."""
        if self.is_exhaustive:
            return []
        vertices, cost = self.vertices, self.problem.network.cost
        trimmed = (
            without_redundant(vertices, vertices.flags(r)) for r in self._proposals(count, overlap)
        )
        found = self._checked(f for f in trimmed if vertices.costs[f].sum() <= vertices.limit)
        spots = {spot.removed.tobytes(): spot for spot in found if len(spot.removed) > self.size}
        return sorted(spots.values(), key=lambda spot: (spot.connectivity, cost(spot.removed)))

    def _proposals(self, count: int, overlap: float) -> Iterator[IndexArray]:
        as_edges, run = AsEdges(self.problem), replace(self.run.bounded(), bar=None)
        yield self.engine.search(self.problem, run.portion(SPOTS.time_share)).removed
        for share in SPOTS.budget_shares:
            cuts = self.for_edges.spots(as_edges.edge_problem(share), run.portion(SPOTS.time_share))
            for spot in cuts.listed(count, overlap):
                yield as_edges.elements_for(spot.removed)
