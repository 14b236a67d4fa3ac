"""The weak spots among failures of nodes and groups."""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from critedge.core.model.problem import Problem
from critedge.core.nodes.as_edges import AsEdges
from critedge.core.nodes.branching import VertexBranching
from critedge.core.nodes.forest import without_idle
from critedge.core.nodes.ordering import (
    MOST_PROVEN,
    FailureRanking,
    choices,
    elements_bought,
    steps_for,
)
from critedge.core.nodes.region import MOST_OWNERS, region_of
from critedge.core.nodes.vertices import Vertices
from critedge.core.runtime.run import Run
from critedge.core.search.contract import Engine
from critedge.core.search.listing import Spot, Spots
from critedge.core.structures.arrays import IndexArray, Mask, RealArray, indices_of

# Failures of any size are all considered if there are about this many at most.
_MOST_CHOICES = 3e6
# Larger spots come from the spots among edges, at these shares of the budget.
_SHARES = (0.25, 0.4, 0.6, 1.0)
_SEARCH_SHARE, _SCORED_SPOTS = 0.15, 50


class NodeSpots(Spots):
    def __init__(self, problem: Problem, run: Run, engine: Engine, for_edges: Engine) -> None:
        super().__init__(problem, run)
        self.engine, self.for_edges = engine, for_edges
        self.vertices = vertices = Vertices.of(problem)
        bought = elements_bought(vertices)
        is_small = choices(vertices) <= _MOST_CHOICES and bought <= MOST_OWNERS
        #: Whether branching covers every size of failure that the budget buys.
        self.covers_all = bought <= MOST_PROVEN or is_small
        self.size = bought if self.covers_all else MOST_PROVEN
        self.steps = steps_for(vertices, min(self.size, MOST_PROVEN), run.effort)

    def candidates(self, count: int, overlap: float) -> Iterator[Spot]:
        larger, cost = self._larger(count, overlap), self.problem.network.cost
        self.ranking = FailureRanking(
            self.problem, self.vertices, self.run, self.size, self.steps, overlap
        )
        small = self._among(each.failed for each in self.ranking)
        for spot in heapq.merge(small, larger, key=lambda s: (s.connectivity, cost(s.removed))):
            self.is_complete = self.ranking.is_complete and self.covers_all
            yield spot
        self.is_complete = self.ranking.is_complete and self.covers_all

    def avoid(self, region: IndexArray, overlap: float) -> None:
        flags = np.zeros(self.vertices.graph.node_count, bool)
        flags[self.vertices.contraction[region]] = True
        self.ranking.avoid(flags)

    def scores(self) -> RealArray:
        network, vertices = self.problem.network, self.vertices
        losses, intact = np.zeros(len(network.weights)), network.initial_connectivity or 1
        larger = self._larger(_SCORED_SPOTS, 1.0)
        if self.size:
            branching = VertexBranching(
                vertices, vertices.counts[:, None], 1.0, 1, self.run.counter()
            )
            losses[vertices.elements], self.is_complete = branching.damages(self.size, self.steps)
        losses /= intact / vertices.scale**self.problem.measure.degree
        for spot in larger:
            losses[spot.removed] = np.maximum(losses[spot.removed], 1 - spot.connectivity / intact)
        return network.worst_by_edge(losses)

    def _among(self, failures: Iterable[Mask]) -> Iterator[Spot]:
        vertices = self.vertices
        for failed in failures:
            sharp = vertices.sharpened(failed)
            if sharp is not vertices and (without_idle(sharp, failed) != failed).any():
                continue
            if (region := region_of(sharp, failed)) is not None:
                removed, nodes = vertices.removal(failed), indices_of(region[vertices.contraction])
                yield Spot(removed, nodes, self.problem.network.connectivity(removed))

    def _larger(self, count: int, overlap: float) -> list[Spot]:
        """Spots of more elements than branching covers, worst first."""
        if self.covers_all:
            return []
        vertices, cost = self.vertices, self.problem.network.cost
        trimmed = (without_idle(vertices, vertices.flags(r)) for r in self._ideas(count, overlap))
        found = self._among(f for f in trimmed if vertices.costs[f].sum() <= vertices.limit)
        spots = {spot.removed.tobytes(): spot for spot in found if len(spot.removed) > self.size}
        return sorted(spots.values(), key=lambda spot: (spot.connectivity, cost(spot.removed)))

    def _ideas(self, count: int, overlap: float) -> Iterator[IndexArray]:
        as_edges, run = AsEdges(self.problem), replace(self.run.bounded(), bar=None)
        yield self.engine.search(self.problem, run.portion(_SEARCH_SHARE)).removed
        for share in _SHARES:
            cuts = self.for_edges.spots(as_edges.posed(share), run.portion(_SEARCH_SHARE))
            for spot in cuts.listed(count, overlap):
                yield as_edges.covering(spot.removed)
