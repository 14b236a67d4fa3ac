"""The weak spots among cuts of edges: all of up to three edges, and larger ones from flows."""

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
from critedge.core.search.shared_tuning import SMALL_CUTS
from critedge.core.small_cuts.ranking import CutRanking, LoadedCuts, edges_bought
from critedge.core.small_cuts.structure import MOST_EDGES
from critedge.core.structures.arrays import IndexArray, Mask, RealArray, indices_of, sum_by_group


@dataclass(frozen=True)
class _LargeCut:
    #: In the masses of the graph.
    damage: float
    cost: int
    #: Positions in `Graph.edges`.
    edges: frozenset[int]

    def is_variant_of(self, other: "_LargeCut") -> bool:
        return 2 * len(self.edges & other.edges) >= len(self.edges)


@dataclass(frozen=True)
class _CutOff:
    #: In the units of the measure.
    damage: int
    cost: int
    #: Flags for the nodes of the reduced graph.
    nodes: Mask


class CutSpots(Spots):
    def __init__(self, problem: Problem, run: Run) -> None:
        super().__init__(replace(problem, keeps_free_edges=True), run)
        self.loaded = LoadedCuts(self.problem)
        self.finder, self.large_cuts = _large_cuts(self.problem, run)

    def candidates(self, count: int, overlap: float) -> Iterator[Spot]:
        problem, network = self.problem, self.problem.network
        self.ranking = ranking = CutRanking(self.loaded, self.run, spots_only=True)
        self.is_complete = edges_bought(problem) <= MOST_EDGES
        large_cuts = _large_spots(
            problem,
            self.finder,
            self.large_cuts,
            SMALL_CUTS.checks_per_place * count,
            skips_variants=overlap < 1,
        )
        for found in heapq.merge(
            _small_spots(ranking), large_cuts, key=lambda r: (-r.damage, r.cost)
        ):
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
        intact, tries = network.initial_connectivity or 1, SMALL_CUTS.checks_for_scores
        scores /= intact / self.loaded.unit
        for cut in self.large_cuts:
            edges = list(cut.edges)
            loss = cut.damage / (intact / problem.reduction.scale**problem.measure.degree)
            # For pairs every such cut is a spot. For supply it depends on what lies beyond it.
            if self.finder.is_signed and scores[edges].min() < loss:
                spot = _as_spot(problem, self.finder, cut) if (tries := tries - 1) > 0 else None
                loss = spot.damage / intact if spot else 0
            scores[edges] = np.maximum(scores[edges], loss)
        return np.append(scores, 0.0)[problem.reduced_edges()]


def _small_spots(ranking: CutRanking) -> Iterator[_CutOff]:
    for removal in ranking:
        if (region := ranking.loaded.region(removal)) is not None:
            yield _CutOff(removal.damage, removal.cost, region)


def _large_cuts(problem: Problem, run: Run) -> tuple[RegionFinder, list[_LargeCut]]:
    """Cuts of more than three edges, worst first."""
    graph, run = problem.reduction.graph, run.portion(SMALL_CUTS.search_share)
    finder = RegionFinder(graph, problem.limit, is_signed=problem.measure.is_signed)
    if edges_bought(problem) <= MOST_EDGES:
        return finder, []

    def search(number: int) -> list[_LargeCut]:
        if run.expired():
            return []
        steps = SMALL_CUTS.least_search_steps + SMALL_CUTS.search_passes * graph.size
        found = finder.find(number, run.random(number), steps, run.counter())
        return [
            _LargeCut(
                float(found.damage[at]), int(found.cost[at]), frozenset(found.border(at).tolist())
            )
            for at in indices_of(np.diff(found.start) > MOST_EDGES).tolist()
        ]

    count = math.ceil(min(SMALL_CUTS.searches * run.effort, SMALL_CUTS.most_searches))
    found = run.tasks.results([run.tasks.start(partial(search, n)) for n in range(count)])
    large_cuts = {cut.edges: cut for cuts in found for cut in cuts}
    return finder, sorted(large_cuts.values(), key=lambda cut: (-cut.damage, cut.cost))


def _large_spots(
    problem: Problem,
    finder: RegionFinder,
    large_cuts: Iterable[_LargeCut],
    most: int,
    *,
    skips_variants: bool,
) -> Iterator[_CutOff]:
    tried: list[_LargeCut] = []
    for cut in large_cuts:
        if len(tried) >= most:
            return
        if skips_variants and any(cut.is_variant_of(other) for other in tried):
            continue
        tried.append(cut)
        if spot := _as_spot(problem, finder, cut):
            yield spot


def _as_spot(problem: Problem, finder: RegionFinder, cut: _LargeCut) -> _CutOff | None:
    """What a cut cuts off, or None unless that is one region which all of its edges border."""
    reduction, measure = problem.reduction, problem.measure
    labels = finder.parts_without(edges := list(cut.edges))
    ends = labels[np.r_[finder.tails[edges], finder.heads[edges]]]
    pieces, borders = np.unique(ends, return_counts=True)
    loads = sum_by_group(labels, reduction.loads, labels.max() + 1)[pieces]
    chosen = measure.cut_off(loads, np.bincount(labels, reduction.counts)[pieces].tolist())
    damage = measure.held_by(loads.sum(axis=0, keepdims=True)) - measure.held_by(loads)
    if chosen is None or damage <= 0 or borders[chosen] < len(edges):
        return None
    return _CutOff(damage, cut.cost, labels == pieces[chosen])
