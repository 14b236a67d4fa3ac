"""One level of coarsening: nodes that are tied mostly to one neighbour join its cluster."""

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

from critedge.core.search.shared_tuning import COARSENING
from critedge.core.structures.arrays import IndexArray

# Nodes are shuffled within blocks of this many, so that a large graph is still read in order.
BLOCK = cython.declare(Index, 1024)
MOVING_SHARE = cython.declare(cython.double, COARSENING.moving_share)
SAMPLE_SIZE = cython.declare(Index, COARSENING.sample_size)
RATING_NOISE = cython.declare(cython.double, COARSENING.rating_noise)
# Added to a mass, this avoids a division by zero.
TINY = cython.declare(cython.double, 1e-300)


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
    is_joined: Flags  # whether another node has joined this one, which then stays where it is
    urgency: Reals
    volume: Reals  # of a cluster: the weighted degrees of its nodes, added up
    mass: Reals
    weight_to: Reals  # scratch: the weight from the visited node to each cluster
    sample: Reals  # a reservoir sample of the urgencies

    def __init__(self, capacity: Index, seed: int) -> None:
        self.random_state, self.sample = seed, new_reals(SAMPLE_SIZE)
        self.order, self.is_joined = new_indices(capacity), new_flags(capacity)
        self.urgency, self.volume = new_reals(capacity), new_reals(capacity)
        self.mass, self.weight_to = new_reals(capacity), new_reals(capacity)
        self.weight_to[:] = 0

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
                if self.urgency[node] >= threshold and not self.is_joined[node]:
                    self.join(node)
        return self.clusters()

    def fold(
        self,
        graph: Graph,
        groups: Indices,
        price: cython.double,
        isolation_gain: cython.double,
        slack: cython.double,
    ) -> tuple[IndexArray, IndexArray]:
        """Like `cluster`, but merge only light nodes with most of their weight on one edge.

        Moving such a node into that neighbour's part lowers the cut by the excess of their edge
        over its other edges, and costs at most `price` for each unit of its mass. It is merged if
        that loses less than the share `slack` of its degree. A node is left out if isolating it
        would gain more than its edge weighs, at `isolation_gain` for each unit of mass.
        """
        self.graph, self.groups = graph, groups
        self.label = np.arange(graph.node_count, dtype=np.int32)
        node: Index
        arc: Index
        with cython.nogil:
            self.is_joined[:] = False
            # What has to move with a node. Without it, a whole chain would fold in one step.
            self.mass[:] = 0
            for node in range(graph.node_count):
                if self.is_joined[node] or graph.start[node] == graph.start[node + 1]:
                    continue
                heaviest: Index = graph.start[node]
                degree: cython.double = 0
                for arc in range(graph.start[node], graph.start[node + 1]):
                    degree += graph.weight[arc]
                    heaviest = arc if graph.weight[arc] > graph.weight[heaviest] else heaviest
                neighbour: Index = graph.head[heaviest]
                excess: cython.double = 2.0 * graph.weight[heaviest] - degree
                moved: cython.double = graph.mass[node] + self.mass[neighbour]
                if (
                    groups[neighbour] != groups[node]
                    or isolation_gain * graph.mass[node] > graph.weight[heaviest]
                ):
                    continue
                if excess >= 0 and price * moved <= excess + slack * degree:
                    self.label[node], self.mass[node] = self.label[neighbour], moved
                    self.is_joined[neighbour] = True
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
        eligible: Index = 0
        node: Index
        for node in range(self.graph.node_count):
            self.label[node] = node
            self.is_joined[node] = False
            self.mass[node] = self.graph.mass[node]
            slot: Index = node - random_below(cython.address(self.random_state), node % BLOCK + 1)
            self.order[node] = self.order[slot]
            self.order[slot] = node
            self.rate(node)
            if self.urgency[node] > 0:
                eligible += 1
                slot = eligible - 1
                if eligible > SAMPLE_SIZE:
                    slot = random_below(cython.address(self.random_state), eligible)
                if slot < SAMPLE_SIZE:
                    self.sample[slot] = self.urgency[node]
        return self.sample_threshold(min(eligible, SAMPLE_SIZE)) if eligible else 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def sample_threshold(self, count: Index) -> cython.double:
        """The least of the highest `MOVING_SHARE` of the sample, by a partial selection sort."""
        last: Index = min(cython.cast(Index, MOVING_SHARE * count), count - 1)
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
    def rate(self, node: Index) -> cython.void:
        """Set a node's volume and urgency."""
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
        scale: cython.double = degree * sqrt(sqrt(mass + TINY))
        self.urgency[node] = self.jitter() * gain / scale if gain > 0 else 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def jitter(self) -> cython.double:
        return 1 + RATING_NOISE * random_share(cython.address(self.random_state))

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def join(self, node: Index) -> cython.void:
        """Move a lone node to the cluster with the best gain for its volume, if any gains."""
        arc: Index
        for arc in range(self.graph.start[node], self.graph.start[node + 1]):
            if self.groups[self.graph.head[arc]] == self.groups[node]:
                self.weight_to[self.label[self.graph.head[arc]]] += self.graph.weight[arc]
        best: Index = NONE
        best_rating: cython.double = 0
        for arc in range(self.graph.start[node], self.graph.start[node + 1]):
            other: Index = self.label[self.graph.head[arc]]
            gain: cython.double = (
                self.weight_to[other] - 2 * self.multiplier * self.mass[node] * self.mass[other]
            )
            self.weight_to[other] = 0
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
            self.is_joined[best] = True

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
