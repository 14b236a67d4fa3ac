"""Regions whose border is a set of vertices, by the usual reduction to cuts of arcs.

Each vertex is split into an entry and an exit, and only the arc from the one to the other can be
cut.
"""

from itertools import chain

import numpy as np

from critedge.core.flows.pool import RegionPool
from critedge.core.flows.regions import RegionFinder
from critedge.core.nodes.answers import Failure, packed
from critedge.core.nodes.tuning import SMALL_BUDGET
from critedge.core.nodes.vertices import NOBODY, Vertices
from critedge.core.runtime.steps import StepCounter
from critedge.core.search.loop import pass_steps
from critedge.core.structures.arrays import IndexArray, Mask
from critedge.core.structures.graph import Graph, from_edges


class SplitVertices:
    """Vertex ``v`` of ``n`` has the entry ``v`` and the exit ``n + v``, which bears its mass."""

    def __init__(self, vertices: Vertices) -> None:
        self._owners, count = len(vertices.costs), vertices.graph.node_count
        finder = RegionFinder(_split(vertices), vertices.limit, is_signed=vertices.is_signed)
        self.pool, tails, heads = RegionPool(finder), finder.tails, finder.heads
        self._owner = np.where(heads - tails == count, vertices.owner[tails], NOBODY)
        #: Other failures to pack with the regions, and their damage.
        self.hints: list[tuple[Mask, float]] = []

    def failed(self, border: IndexArray) -> Mask:
        """The owners that must fail to cut these edges of the finder."""
        owners, flags = self._owner[border], np.zeros(self._owners, bool)
        flags[owners[owners != NOBODY]] = True
        return flags

    def candidates(self) -> Mask:
        """The owners that are part of any region's border, or of a hint."""
        regions = self.failed(self.pool.regions.edges)
        return np.logical_or.reduce([regions, *(failed for failed, _ in self.hints)])

    def packings(
        self, overlay: Vertices, kept: IndexArray, random: np.random.Generator, counter: StepCounter
    ) -> list[Failure]:
        """Ways to fill the budget, best first. An anneal is slow to swap one region for two.

        They are failures of an `overlay` that has `kept` all the candidates.
        """
        regions = self.pool.regions
        own = ((self.failed(regions.border(at)), each) for at, each in enumerate(regions.damage))
        if not (pieces := [(failed[kept], each) for failed, each in chain(own, self.hints)]):
            return []
        costs, damages = np.transpose([(overlay.costs[mask].sum(), each) for mask, each in pieces])
        found = []
        # A power of 0 puts the most damage first, and a power of 1 the most damage for the cost.
        for power in random.random(SMALL_BUDGET.packings):
            jitter = random.uniform(*SMALL_BUDGET.packing_jitter, len(pieces))
            worth = damages / np.maximum(costs, 1) ** power * jitter
            order = np.argsort(-worth, kind="stable").tolist()
            counter.spend(len(pieces) * pass_steps(overlay.graph, 1) // SMALL_BUDGET.packings)
            found.append(packed(overlay, map(pieces.__getitem__, order)))
        return sorted(found, key=lambda each: each.rank)


def _split(vertices: Vertices) -> Graph:
    """The split graph. Each vertex of a group bears its whole cost, which errs upwards."""
    (tails, heads, _), count = vertices.graph.edges(), vertices.graph.node_count
    every, uncut = np.arange(count, dtype=np.int32), vertices.limit + 1
    entries, exits = np.r_[every, tails, heads], np.r_[every, heads, tails] + np.int32(count)
    mass = np.r_[np.zeros(count), vertices.graph.mass]
    graph = from_edges(entries, exits, np.ones(len(entries), np.int64), mass)
    tail = np.repeat(np.arange(2 * count), np.diff(graph.start))
    weight = np.where(tail < count, 0, uncut)
    is_inner = np.asarray(graph.head) - tail == count
    weight[is_inner] = np.append(vertices.costs, uncut)[vertices.owner]
    return Graph(graph.start, graph.head, weight, mass)
