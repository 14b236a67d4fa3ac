"""The removals of up to three edges, in exact order of their damage.

The branch and bound works on floats, and its bounds err upwards. What it finds is recounted
exactly, and waits until nothing that is still to come could be worse.
"""

import heapq
import itertools
from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from critedge.core.model.exact import total
from critedge.core.model.problem import Problem
from critedge.core.runtime.run import Run
from critedge.core.search.shared_tuning import SMALL_CUTS
from critedge.core.small_cuts.best_first import CutBranching
from critedge.core.small_cuts.structure import BRIDGES, MOST_EDGES, SmallCuts
from critedge.core.small_cuts.subproblems import DamageBounds
from critedge.core.structures.arrays import Array, IndexArray, Mask, RealArray, indices_of

# Loads are scaled so that their sum has this many bits, which keeps halves and small multiples of
# it exact in floats. The root's own load need only be small enough to be squared.
_LOAD_BITS, _ROOT_BITS = 50, 400
# Pairs are exact in floats up to this total load. Past it, they are off by less than this share.
_EXACT_PAIRS_BITS, _PAIRS_ERROR = 24, Fraction(1, 2**44)
# What an exact recount costs.
_RECOUNT_STEPS = 20_000
# As in records.pxd.
_ROOT_PIECE = 8
_ALL_SIZES = range(1, MOST_EDGES + 1)

#: For each edge: its vertex, and the pieces above and below it.
_Leaf = list[tuple[int, int, int]]


def edges_bought(problem: Problem) -> int:
    """How many edges of the reduced graph the budget buys, counting to one past `MOST_EDGES`."""
    weights = problem.reduction.graph.edges()[2]
    if len(weights) > MOST_EDGES + 1:
        weights = np.partition(weights, MOST_EDGES)[: MOST_EDGES + 1]
    return int(np.searchsorted(np.cumsum(np.sort(weights)), problem.limit, "right"))


@dataclass(frozen=True)
class Removal:
    #: In the units of the measure.
    damage: int
    cost: int
    leaf: _Leaf
    #: The exact loads of each piece.
    pieces: dict[int, Array]


class LoadedCuts:
    """The small cuts of a problem's reduced graph, with their loads."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.measure = problem, problem.measure
        reduction = problem.reduction
        self.tails, self.heads, weights = reduction.graph.edges()
        sizes = self.measure.sizes(reduction.loads)
        self.most_edges = min(edges_bought(problem), MOST_EDGES)
        # Subtrees differ least from one another if none of them holds a dominant node.
        root = int(np.argmax(abs(sizes))) if len(sizes) else 0
        self.small = SmallCuts.find(len(sizes), self.tails, self.heads, root, self.most_edges)
        self.forest = forest = self.small.forest
        self.weights = np.append(weights, 0)[forest.edge]
        self.exact_before = forest.sums_before(reduction.loads)
        roots = indices_of(forest.parent < 0)
        #: The connectivity before any removal, but for that of the edges that the reduction drops.
        self.intact = self.measure.held_by(self._loads_below(roots))
        self.is_signed = self.measure.is_signed
        self._round(sizes, root)

    def _round(self, sizes: Array, root: int) -> None:
        """Set the whole loads that the branching sees, rounded up."""
        total_load = total(abs(sizes))
        # Pairs need only the loads below the root to add up exactly, however heavy that is.
        below = total_load if self.is_signed or not total_load else total_load - int(sizes[root])
        scale = 1 << max(below.bit_length() - _LOAD_BITS, total_load.bit_length() - _ROOT_BITS, 0)
        loads = (-(-sizes // scale)).astype(np.float64)
        self.load_before = self._sums_before(loads, root)
        self.demand_before = self._sums_before(np.maximum(loads, 0), root)
        before = self._sums_before(abs(loads), root)
        inside = before[self.forest.end] - before[:-1]
        self.gains = self.measure.most_parted(inside, inside[self.forest.root] - inside)
        #: What a damage of 1 in the branching is in the measure's units.
        self.unit = scale**self.measure.degree
        #: By how much the branching may overstate a load, and understate a damage.
        self.load_error, self.damage_error = len(sizes) if scale > 1 else 0, 0
        if not self.is_signed and total_load.bit_length() > _EXACT_PAIRS_BITS:
            most = (total_load // scale + len(sizes)) * (below // scale + len(sizes))
            self.damage_error = int(_PAIRS_ERROR * most) + 1

    def _sums_before(self, loads: RealArray, root: int) -> RealArray:
        """Running sums that are 0 just after the root, so that it cannot swamp the others."""
        is_root = np.arange(len(loads)) == root
        sums = self.forest.sums_before(np.where(is_root, 0, loads))
        sums[0] = -loads[is_root].sum()
        return sums

    def branching(
        self, bounds: DamageBounds, spots_only: bool, sizes: Container[int], *more: Any
    ) -> CutBranching:
        """A branching over the removals that have one of these numbers of edges."""
        branching = CutBranching(bounds, *more)
        for series, cuts in self._families(spots_only and not self.is_signed):
            if len(cuts) <= self.most_edges and len(cuts) in sizes:
                branching.add(series, cuts)
        return branching

    def _families(self, single_cuts: bool) -> Iterator[tuple[Array, tuple[int, ...]]]:
        """Each shape of removal: rows of one series per edge, and the cuts that each edge is in.

        A removal holds up to three minimal cuts, which have one bit each. With `single_cuts`, only
        removals that are one minimal cut are given.
        """
        lengths = np.diff(self.small.start)
        bridges = np.full((int(lengths[BRIDGES] > 0), 1), BRIDGES)
        chains = indices_of(lengths[1:] > 1)[:, None] + 1
        yield bridges, (1,)  # one bridge
        yield chains.repeat(2, axis=1), (1, 1)  # two edges in series
        yield self.small.triples, (1, 1, 1)  # a minimal cut of three
        if single_cuts:
            return
        yield bridges.repeat(2, axis=1), (1, 2)  # two bridges
        yield bridges.repeat(3, axis=1), (1, 2, 4)  # three bridges
        yield chains[lengths[chains[:, 0]] > 2].repeat(3, axis=1), (1, 3, 2)  # three in series
        if len(bridges):  # two edges in series, and a bridge
            yield np.hstack([chains, chains, np.full_like(chains, BRIDGES)]), (1, 1, 2)

    def allowed_steps(self, run: Run) -> int:
        effort = min(max(run.effort, 1), SMALL_CUTS.most_effort)
        return int(effort * (SMALL_CUTS.least_steps + SMALL_CUTS.steps_per_edge * len(self.tails)))

    def scores(self, run: Run) -> tuple[RealArray, bool]:
        """The damage of the worst spot that each edge is in, and whether all were reached."""
        counter, steps = run.counter(), self.allowed_steps(run)
        bounds = DamageBounds(self.small, self, self.problem.limit, True, 0)
        branching = self.branching(bounds, True, _ALL_SIZES, np.inf, counter)
        at_vertices = np.zeros(len(self.weights))
        branching.score(at_vertices, steps, False)
        is_complete = not branching.bound()
        branching.score(at_vertices, 2 * steps, True)
        scores = np.zeros(len(self.tails) + 1)
        scores[self.forest.edge] = at_vertices
        return scores[:-1], is_complete

    def recount(self, leaf: _Leaf) -> Removal:
        pieces: dict[int, Any] = defaultdict(int)
        wholes = {}
        for vertex, above, below in leaf:
            subtree = self._loads_below(vertex)
            pieces[above], pieces[below] = pieces[above] - subtree, pieces[below] + subtree
            if max(above, below) >= _ROOT_PIECE:
                wholes[max(above, below)] = self._loads_below(self.forest.root[vertex])
        for piece, whole in wholes.items():
            pieces[piece] = pieces[piece] + whole
        before, after = (self.measure.held_by(np.array([*p.values()])) for p in (wholes, pieces))
        return Removal(before - after, sum(int(self.weights[v]) for v, *_ in leaf), leaf, pieces)

    def _loads_below(self, vertex: Any) -> Array:
        return self.exact_before[self.forest.end[vertex]] - self.exact_before[vertex]

    def edges(self, removal: Removal) -> IndexArray:
        return self.forest.edge[[vertex for vertex, *_ in removal.leaf]]

    def region(self, removal: Removal) -> Mask | None:
        """The nodes that a spot cuts off, or None if it turns out to be no spot."""
        forest, root = self.forest, self.forest.root[removal.leaf[0][0]]
        piece_of = np.zeros(len(forest.end), np.int8)
        piece_of[root : forest.end[root]] = _ROOT_PIECE
        for vertex, _, below in sorted(removal.leaf):
            piece_of[vertex : forest.end[vertex]] = below
        names = sorted(removal.pieces)
        sides = [piece_of[self._vertex_of] == name for name in names]
        loads = np.array([removal.pieces[name] for name in names])
        counts = [self.problem.reduction.counts[side].sum() for side in sides]
        if (chosen := self.measure.cut_off(loads, counts)) is None:
            return None
        inside = sides[chosen]
        border = np.count_nonzero(inside[self.tails] != inside[self.heads])
        return inside if border == len(removal.leaf) else None

    @cached_property
    def _vertex_of(self) -> IndexArray:
        vertex_of = np.empty(self.problem.reduction.graph.node_count + 1, np.int32)
        vertex_of[self.forest.node] = np.arange(len(self.forest.node), dtype=np.int32)
        return vertex_of[:-1]


class CutRanking:
    """Iterates over removals that do damage: the worst first, and of equals the cheapest.

    If the steps run out, `is_complete` falls, and what follows is in no sure order.
    """

    def __init__(
        self,
        loaded: LoadedCuts,
        run: Run,
        *,
        spots_only: bool,
        sizes: Container[int] = _ALL_SIZES,
        floor: int = 0,
    ) -> None:
        """`floor` is a bound on the connectivity that any removal leaves."""
        self.loaded, self.most_damage, self.is_complete = loaded, loaded.intact - floor, True
        self.counter, self.steps = run.counter(), loaded.allowed_steps(run)
        self.ceiling = float(max(self.most_damage // loaded.unit - loaded.damage_error, 1))
        bounds = DamageBounds(
            loaded.small, loaded, loaded.problem.limit, spots_only, loaded.load_error
        )
        self.branching = loaded.branching(bounds, spots_only, sizes, self.ceiling, self.counter)

    def __iter__(self) -> Iterator[Removal]:
        waiting: list[tuple[int, int, int, Removal]] = []
        for number in itertools.count():
            while waiting and (not self.is_complete or -waiting[0][0] >= self.most_to_come()):
                yield heapq.heappop(waiting)[-1]
            dives = not self.is_complete
            if leaf := self.branching.advance(2 * self.steps if dives else self.steps, dives):
                self.counter.spend(_RECOUNT_STEPS)
                if (removal := self.loaded.recount(leaf)).damage > 0:
                    heapq.heappush(waiting, (-removal.damage, removal.cost, number, removal))
            elif self.is_complete and self.branching.bound():
                self.is_complete = False
            elif not waiting:
                return

    def most_to_come(self) -> int:
        """A bound on the damage of all that the branching has yet to reach."""
        if not (bound := self.branching.bound()):
            return 0
        if bound >= self.ceiling:
            return self.most_damage
        return min((int(bound) + self.loaded.damage_error) * self.loaded.unit, self.most_damage)

    def avoid(self, region: Mask, overlap: float) -> None:
        """Skip the spots that share more than `overlap` of their nodes with `region`."""
        nodes = self.loaded.forest.node
        vertices = indices_of(nodes >= 0)
        changes = np.diff(region[nodes[vertices]], prepend=False, append=False)
        self.branching.avoid(
            self._nodes_before, np.append(vertices, np.int32(len(nodes)))[changes], overlap
        )

    @cached_property
    def _nodes_before(self) -> IndexArray:
        return self.loaded.forest.sums_before(self.loaded.problem.reduction.counts).astype(np.int32)
