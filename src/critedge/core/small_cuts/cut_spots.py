"""The weak spots among cuts of edges: all of up to three edges, and the necks that are found."""

import heapq
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from critedge.core.flows.regions import RegionFinder
from critedge.core.model.problem import Problem
from critedge.core.runtime.run import Run
from critedge.core.search.listing import Spot, Spots
from critedge.core.small_cuts.ranking import MOST_EDGES, CutRanking, LoadedCuts, edges_bought
from critedge.core.structures.arrays import IndexArray, Mask, RealArray, indices_of, sum_by_group

# An effort of 1 buys this many searches for necks, each of this many passes over the graph.
_SEARCHES, _MOST_SEARCHES, _PASSES, _LEAST_STEPS = 12, 200, 60, 300_000
_SEARCH_SHARE = 0.5
# Each neck takes a pass to look at, so at most this many are tried per place on the list,
# and this many for the scores.
_TRIES, _SCORING_TRIES = 50, 2000


@dataclass(frozen=True)
class _Neck:
    #: In the masses of the graph.
    damage: float
    cost: int
    #: Positions in `Graph.edges`.
    edges: frozenset[int]

    def is_variant_of(self, other: "_Neck") -> bool:
        return 2 * len(self.edges & other.edges) >= len(self.edges)


@dataclass(frozen=True)
class _Region:
    #: In the units of the measure.
    damage: int
    cost: int
    #: Flags for the nodes of the reduced graph.
    nodes: Mask


class CutSpots(Spots):
    def __init__(self, problem: Problem, run: Run) -> None:
        super().__init__(replace(problem, keeps_free_edges=True), run)
        self.loaded = LoadedCuts(self.problem)
        self.finder, self.necks = _necks(self.problem, run)

    def candidates(self, count: int, overlap: float) -> Iterator[Spot]:
        problem, network = self.problem, self.problem.network
        self.ranking = ranking = CutRanking(self.loaded, self.run, spots_only=True)
        self.is_complete = edges_bought(problem) <= MOST_EDGES
        necks = _neck_spots(
            problem, self.finder, self.necks, _TRIES * count, skips_variants=overlap < 1
        )
        for found in heapq.merge(_small_spots(ranking), necks, key=lambda r: (-r.damage, r.cost)):
            ranking.counter.spend(problem.reduction.graph.size)
            self.is_complete &= ranking.is_complete
            region = found.nodes[problem.reduction.contraction]
            left = network.initial_connectivity - found.damage
            yield Spot(indices_of(network.between(region)), indices_of(region), left)
        self.is_complete &= ranking.is_complete

    def avoid(self, region: IndexArray, overlap: float) -> None:
        flags = np.zeros(self.problem.reduction.graph.node_count, bool)
        flags[self.problem.reduction.contraction[region]] = True
        self.ranking.avoid(flags, overlap)

    def scores(self) -> RealArray:
        problem, network = self.problem, self.problem.network
        scores, self.is_complete = self.loaded.scores(self.run)
        intact, tries = network.initial_connectivity or 1, _SCORING_TRIES
        scores /= intact / self.loaded.unit
        for neck in self.necks:
            edges = list(neck.edges)
            loss = neck.damage / (intact / problem.reduction.scale**problem.measure.degree)
            # For pairs every neck is a spot. For supply it depends on what lies beyond it.
            if self.finder.is_signed and scores[edges].min() < loss:
                spot = _as_spot(problem, self.finder, neck) if (tries := tries - 1) > 0 else None
                loss = spot.damage / intact if spot else 0
            scores[edges] = np.maximum(scores[edges], loss)
        return np.append(scores, 0.0)[problem.reduced_edges()]


def _small_spots(ranking: CutRanking) -> Iterator[_Region]:
    for removal in ranking:
        if (region := ranking.loaded.region(removal)) is not None:
            yield _Region(removal.damage, removal.cost, region)


def _necks(problem: Problem, run: Run) -> tuple[RegionFinder, list[_Neck]]:
    """Cuts of more than three edges, worst first."""
    graph, run = problem.reduction.graph, run.portion(_SEARCH_SHARE)
    finder = RegionFinder(graph, problem.limit, is_signed=problem.measure.is_signed)
    if edges_bought(problem) <= MOST_EDGES:
        return finder, []

    def search(number: int) -> list[_Neck]:
        if run.expired():
            return []
        steps = _LEAST_STEPS + _PASSES * graph.size
        found = finder.scatter(number, run.random(number), steps, run.counter())
        return [
            _Neck(
                float(found.damage[at]), int(found.cost[at]), frozenset(found.border(at).tolist())
            )
            for at in indices_of(np.diff(found.start) > MOST_EDGES).tolist()
        ]

    count = math.ceil(min(_SEARCHES * run.effort, _MOST_SEARCHES))
    found = run.tasks.results([run.tasks.start(partial(search, n)) for n in range(count)])
    necks = {cut.edges: cut for cuts in found for cut in cuts}
    return finder, sorted(necks.values(), key=lambda cut: (-cut.damage, cut.cost))


def _neck_spots(
    problem: Problem,
    finder: RegionFinder,
    necks: Iterable[_Neck],
    most: int,
    *,
    skips_variants: bool,
) -> Iterator[_Region]:
    tried: list[_Neck] = []
    for neck in necks:
        if len(tried) >= most:
            return
        if skips_variants and any(neck.is_variant_of(other) for other in tried):
            continue
        tried.append(neck)
        if spot := _as_spot(problem, finder, neck):
            yield spot


def _as_spot(problem: Problem, finder: RegionFinder, neck: _Neck) -> _Region | None:
    reduction, measure = problem.reduction, problem.measure
    labels = finder.parts_without(edges := list(neck.edges))
    ends = labels[np.r_[finder.tails[edges], finder.heads[edges]]]
    pieces, borders = np.unique(ends, return_counts=True)
    loads = sum_by_group(labels, reduction.loads, labels.max() + 1)[pieces]
    chosen = measure.cut_off(loads, np.bincount(labels, reduction.counts)[pieces].tolist())
    damage = measure.held_by(loads.sum(axis=0, keepdims=True)) - measure.held_by(loads)
    if chosen is None or damage <= 0 or borders[chosen] < len(edges):
        return None
    return _Region(damage, neck.cost, labels == pieces[chosen])
