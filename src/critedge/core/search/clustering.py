"""One step of coarsening: the nodes that lean most on one neighbour join it."""

import cython
import numpy as np
from cython.cimports.critedge.core.structures.graph import Graph
from cython.cimports.critedge.core.structures.memory import new_flags, new_indices, new_reals
from cython.cimports.critedge.core.structures.native import (
    NONE,
    Bits,
    Flags,
    Index,
    Indices,
    Reals,
    random_below,
    random_share,
)
from cython.cimports.libc.math import sqrt

from critedge.core.structures.arrays import IndexArray

# Nodes are shuffled within blocks of this many, so that a large graph is still read in order.
BLOCK = cython.declare(Index, 1024)
# The share of the nodes that seek a cluster, and how many are sampled to find their urgency.
SHARE = cython.declare(cython.double, 0.62)
SAMPLE = cython.declare(Index, 31)
# Ratings vary at random by up to this share, so that no two cycles coarsen alike.
NOISE = cython.declare(cython.double, 0.2)


@cython.final
@cython.cclass
class Clusterer:
    """Clusters graphs of up to `capacity` nodes.

    A merge gains the weight that it hides, less `multiplier` for each pair that it connects. A
    node is urgent when its best gain is a large share of its degree, as for a leaf or a link
    in a chain: few good cuts separate such a node from that neighbour. Only the most urgent
    nodes seek a cluster, so the doubtful merges wait for a later level.
    """

    graph: Graph
    groups: Indices
    label: Indices
    multiplier: cython.double
    random_state: Bits

    order: Indices
    joined: Flags
    urgency: Reals
    volume: Reals  # of a cluster: the weighted degrees of its nodes, added up
    mass: Reals
    pull: Reals
    sample: Reals

    def __init__(self, capacity: Index, seed: int) -> None:
        self.random_state, self.sample = seed, new_reals(SAMPLE)
        self.order, self.joined = new_indices(capacity), new_flags(capacity)
        self.urgency, self.volume = new_reals(capacity), new_reals(capacity)
        self.mass, self.pull = new_reals(capacity), new_reals(capacity)
        self.pull[:] = 0

    def cluster(
        self, graph: Graph, groups: Indices, multiplier: cython.double
    ) -> tuple[IndexArray, IndexArray]:
        """Clusters that stay within `groups`, numbered by their first node, and their groups."""
        self.graph, self.groups, self.multiplier = graph, groups, multiplier
        self.label = new_indices(graph.node_count)
        index: Index
        with cython.nogil:
            threshold: cython.double = self.prepare()
            for index in range(graph.node_count):
                node: Index = self.order[index]
                if self.urgency[node] >= threshold and not self.joined[node]:
                    self.join(node)
        return self.clusters()

    def fold(
        self,
        graph: Graph,
        groups: Indices,
        price: cython.double,
        alone: cython.double,
        slack: cython.double,
    ) -> tuple[IndexArray, IndexArray]:
        """Like `cluster`, but only merge the light nodes that lean mostly on one neighbour.

        Moving such a node to that neighbour's part saves the excess of their edge over its others,
        and a unit of its mass costs `price` at most. It is merged if that loses less than the
        share `slack` of its edges, unless it would pay to cut it off, at `alone` for a unit.
        """
        self.graph, self.groups = graph, groups
        self.label = np.arange(graph.node_count, dtype=np.int32)
        node: Index
        arc: Index
        with cython.nogil:
            self.joined[:] = False
            # What has to move with a node. Without it, a whole chain would fold in one step.
            self.mass[:] = 0
            for node in range(graph.node_count):
                if self.joined[node] or graph.start[node] == graph.start[node + 1]:
                    continue
                heaviest: Index = graph.start[node]
                degree: cython.double = 0
                for arc in range(graph.start[node], graph.start[node + 1]):
                    degree += graph.weight[arc]
                    heaviest = arc if graph.weight[arc] > graph.weight[heaviest] else heaviest
                host: Index = graph.head[heaviest]
                excess: cython.double = 2.0 * graph.weight[heaviest] - degree
                moved: cython.double = graph.mass[node] + self.mass[host]
                if (
                    groups[host] != groups[node]
                    or alone * graph.mass[node] > graph.weight[heaviest]
                ):
                    continue
                if excess >= 0 and price * moved <= excess + slack * degree:
                    self.label[node], self.mass[node] = self.label[host], moved
                    self.joined[host] = True
        return self.clusters()

    @cython.cfunc
    def clusters(self) -> tuple[IndexArray, IndexArray]:
        with cython.nogil:
            count: Index = self.renumber()
        groups: Indices = new_indices(count)
        node: Index
        for node in range(self.graph.node_count):
            groups[self.label[node]] = self.groups[node]
        return self.label, groups

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def prepare(self) -> cython.double:
        """Make every node a cluster, shuffle them, and return the urgency needed to move."""
        willing: Index = 0
        node: Index
        for node in range(self.graph.node_count):
            self.label[node] = node
            self.joined[node] = False
            self.mass[node] = self.graph.mass[node]
            slot: Index = node - random_below(cython.address(self.random_state), node % BLOCK + 1)
            self.order[node] = self.order[slot]
            self.order[slot] = node
            self.measure(node)
            if self.urgency[node] > 0:
                willing += 1
                slot = willing - 1
                if willing > SAMPLE:
                    slot = random_below(cython.address(self.random_state), willing)
                if slot < SAMPLE:
                    self.sample[slot] = self.urgency[node]
        return self.sample_threshold(min(willing, SAMPLE)) if willing else 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def sample_threshold(self, count: Index) -> cython.double:
        """The least of the highest SHARE of the sample, by a partial selection sort."""
        last: Index = min(cython.cast(Index, SHARE * count), count - 1)
        rank: Index
        other: Index
        for rank in range(last + 1):
            for other in range(rank + 1, count):
                higher: cython.double = max(self.sample[rank], self.sample[other])
                self.sample[other] = min(self.sample[rank], self.sample[other])
                self.sample[rank] = higher
        return self.sample[last]

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def measure(self, node: Index) -> cython.void:
        mass: cython.double = self.graph.mass[node]
        degree: cython.double = 0
        gain: cython.double = 0
        arc: Index
        for arc in range(self.graph.start[node], self.graph.start[node + 1]):
            other: Index = self.graph.head[arc]
            weight: cython.double = self.graph.weight[arc]
            degree += weight
            if self.groups[other] == self.groups[node]:
                gain = max(gain, weight - 2 * self.multiplier * mass * self.graph.mass[other])
        self.volume[node] = degree
        # Lighter nodes go first, which keeps the clusters of a level alike in size.
        scale: cython.double = degree * sqrt(sqrt(mass + 1e-300))
        self.urgency[node] = self.jitter() * gain / scale if gain > 0 else 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def jitter(self) -> cython.double:
        return 1 + NOISE * random_share(cython.address(self.random_state))

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def join(self, node: Index) -> cython.void:
        """Move a lone node to the cluster with the best gain for its volume, if any gains."""
        arc: Index
        for arc in range(self.graph.start[node], self.graph.start[node + 1]):
            if self.groups[self.graph.head[arc]] == self.groups[node]:
                self.pull[self.label[self.graph.head[arc]]] += self.graph.weight[arc]
        best: Index = NONE
        best_rating: cython.double = 0
        for arc in range(self.graph.start[node], self.graph.start[node + 1]):
            other: Index = self.label[self.graph.head[arc]]
            gain: cython.double = (
                self.pull[other] - 2 * self.multiplier * self.mass[node] * self.mass[other]
            )
            self.pull[other] = 0
            if gain > 0:
                rating: cython.double = (
                    self.jitter() * gain / sqrt(self.volume[node] + self.volume[other])
                )
                if rating > best_rating:
                    best, best_rating = other, rating
        if best != NONE:
            self.label[node] = best
            self.volume[best] += self.volume[node]
            self.mass[best] += self.mass[node]
            self.joined[best] = True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def renumber(self) -> Index:
        """Number the clusters from 0, using `order` as scratch space."""
        count: Index = 0
        node: Index
        for node in range(self.graph.node_count):
            self.order[node] = NONE
        for node in range(self.graph.node_count):
            if self.order[self.label[node]] == NONE:
                self.order[self.label[node]] = count
                count += 1
            self.label[node] = self.order[self.label[node]]
        return count
