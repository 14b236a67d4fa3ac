"""The cuts from which a small budget is best spent: the worst few of each weight."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from critedge.core.model.measure import Supply
from critedge.core.model.problem import Problem
from critedge.core.runtime.run import Run
from critedge.core.runtime.steps import StepCounter
from critedge.core.small_cuts.necks import find_necks
from critedge.core.small_cuts.ranking import LoadedCuts, Ranking
from critedge.core.structures.arrays import IndexArray, indices_of
from critedge.core.structures.graph import Graph, connect

#: A budget is small if it buys at most this many edges of mean weight.
MOST_NECK_EDGES = 20
# Of each weight, the pool keeps this many times as many cuts as the budget buys, and a few more.
_COPIES, _SPARES = 1.5, 3
# Of the necks that one pass finds, this many times as many are looked at.
_LOOKED_AT = 4
# Small cuts that share more than this of their regions are the same place.
_OVERLAP = 0.5


@dataclass(frozen=True)
class Cut:
    #: What it does alone, in the masses of the graph.
    damage: float
    cost: int
    #: Positions in `Graph.edges`.
    edges: frozenset[int]


def largest_neck(graph: Graph) -> int:
    return MOST_NECK_EDGES * 2 * graph.total_weight() // max(graph.arc_count, 1)


def small_cuts(problem: Problem, run: Run) -> list[Cut]:
    """The worst cuts of one, two and three edges, each in a different place."""
    loaded, found = LoadedCuts(problem), []
    unit = problem.reduction.scale**loaded.measure.degree
    bought = MOST_NECK_EDGES * min(problem.limit / (largest_neck(problem.reduction.graph) or 1), 1)
    for size in range(1, loaded.most_edges + 1):
        ranking = Ranking(loaded, replace(run, effort=1), spots_only=True, sizes=[size])
        for removal in itertools.islice(ranking, math.ceil(bought / size) + 1):
            edges = frozenset(loaded.edges(removal).tolist())
            found.append(Cut(removal.damage / unit, removal.cost, edges))
            if (region := loaded.region(removal)) is not None:
                ranking.avoid(region, _OVERLAP)
    return found


class Pool:
    def __init__(self, problem: Problem, limit: int) -> None:
        self.graph = graph = problem.reduction.graph
        self.limit, self.by_supply = limit, isinstance(problem.network.measure, Supply)
        self.tails, self.heads, self.weights = graph.edges()
        self.cuts: list[Cut] = []
        owners = np.repeat(np.arange(graph.node_count, dtype=np.int32), np.diff(graph.start))
        self._lower_arcs = indices_of(owners < np.asarray(graph.head))

    def necks(
        self, random: np.random.Generator, counter: StepCounter, steps: int, wants_all: bool = False
    ) -> list[Cut]:
        """The cuts of one search, or the most promising. This leaves the pool as it is."""
        found = find_necks(self.graph, self.limit, self.by_supply, random, counter, steps)
        if not len(found.damage):
            return []
        edges = self._lower_arcs.searchsorted(found.edges)
        costs = np.add.reduceat(self.weights[edges], found.start[:-1])
        grades = self._grade(costs)
        chosen = np.lexsort((-found.damage, grades))
        if not wants_all:
            place = np.arange(len(chosen)) - grades[chosen].searchsorted(grades[chosen])
            chosen = chosen[place < _LOOKED_AT * _room(grades[chosen])]
        starts, listed = found.start.tolist(), edges.tolist()
        rows = chosen.tolist(), found.damage[chosen].tolist(), costs[chosen].tolist()
        return [
            Cut(damage, cost, frozenset(listed[starts[at] : starts[at + 1]]))
            for at, damage, cost in zip(*rows, strict=True)
        ]

    def _grade(self, cost: Any) -> Any:
        """Costs on a scale from 1 to `MOST_NECK_EDGES`, or a little more."""
        return cost / max(self.limit, 1) * MOST_NECK_EDGES // 1 + 1

    def add(self, cuts: Iterable[Cut]) -> bool:
        """Keep the best of the old and the new, and return whether any of the new is among them."""
        kept: list[Cut] = []
        holders: dict[int, list[Cut]] = defaultdict(list)
        taken: dict[int, int] = defaultdict(int)
        for cut in sorted([*self.cuts, *cuts], key=lambda cut: (-cut.damage, cut.cost)):
            grade = self._grade(cut.cost)
            rivals = (rival for edge in cut.edges for rival in holders[edge])
            if taken[grade] >= _room(grade) or any(
                rival.cost <= cut.cost and is_variant(cut, rival) for rival in rivals
            ):
                continue
            kept.append(cut)
            taken[grade] += 1
            for edge in cut.edges:
                holders[edge].append(cut)
        has_changed, self.cuts = kept != self.cuts, kept
        return has_changed

    def worst_parts(self) -> IndexArray:
        """What the worst cut leaves. Annealing among all the cuts can overlook that one."""
        return self.parts(self.cuts[:1])

    def parts(self, cuts: Iterable[Cut]) -> IndexArray:
        """What is left connected when these cuts are made."""
        kept = np.ones(len(self.tails), bool)
        kept[[edge for cut in cuts for edge in cut.edges]] = False
        return connect(self.graph.node_count, self.tails[kept], self.heads[kept])


def _room(grade: Any) -> Any:
    return _COPIES * MOST_NECK_EDGES / grade + _SPARES


def is_variant(cut: Cut, other: Cut) -> bool:
    return 2 * len(cut.edges & other.edges) >= len(cut.edges)
