"""Necks: cuts of more than three edges that part a large region from the rest.

A ball around a random node is the sink. From a seed elsewhere, the source takes in every node that
it can without any more flow to the sink, which gives the largest region for that weight of cut.
Then it takes in one more, and the flow grows. This is one side of FlowCutter (Hamann and Strasser,
2018). Any seed in a region finds it, whatever its size, and a failed search is paid for by the
nodes that it adds.
"""

import cython
import numpy as np
from cython.cimports.critedge.core.flows.flow import Flow, flow_in
from cython.cimports.critedge.core.flows.marks import ALL_NODES, OPEN
from cython.cimports.critedge.core.runtime.steps import StepCounter
from cython.cimports.critedge.core.structures.graph import Graph
from cython.cimports.critedge.core.structures.native import (
    NONE,
    Bits,
    Count,
    Flags,
    Index,
    Indices,
    Reals,
    Weight,
    random_below,
)

from critedge.core.flows.candidates import Candidates
from critedge.core.structures.arrays import Array, IndexArray

#: The outlet of the sink's nodes, which no level passes.
SINK = cython.declare(Weight, np.iinfo(np.int64).max)
# The share of its component that the sink holds lies between these.
SINK_SHARES = (0.002, 0.2)
# For supply, the sink is this often the nodes with the most to spare instead.
SUPPLY_SINK_CHANCE = 0.7
SETUP_PASSES = cython.declare(Count, 6)
# The node that the source takes in is the deepest of this many, drawn from those around it.
DRAWS = cython.declare(Index, 3)


def find_necks(
    graph: Graph,
    limit: int,
    by_supply: bool,
    random: np.random.Generator,
    counter: StepCounter,
    steps: Count,
) -> Candidates:
    """The cuts within `limit` that one choice of sinks and about `steps` lead to."""
    finder: _NeckFinder = _NeckFinder(graph, limit, by_supply, random, counter)
    mass = np.asarray(graph.mass)
    component = graph.components(np.zeros(graph.node_count, np.int32))
    finder.whole_mass = np.bincount(component, mass)[component]
    if by_supply and mass.min() < 0 and random.random() < SUPPLY_SINK_CHANCE:
        least = random.choice(-mass[mass < 0])
        finder.place_sinks(np.flatnonzero(mass <= -least).astype(np.int32), 0)
        chances = np.maximum(mass, 0)
    else:
        chances = abs(mass)
        shuffled = _shuffled(chances, random)
        centres = shuffled[np.unique(component[shuffled], return_index=True)[1]]
        finder.place_sinks(centres, np.exp(random.uniform(*np.log(SINK_SHARES))))
    seeds: Indices = _shuffled(chances, random)
    end: Count = counter.steps + steps
    index: Index
    with cython.nogil:
        counter.tick(SETUP_PASSES * graph.size)
        for index in range(seeds.shape[0]):
            if not finder.is_covered[seeds[index]]:
                finder.grow_from(seeds[index], end)
            if counter.steps >= end or counter.expired:
                break
    return Candidates.gather(finder.cuts, np.asarray(finder.flow.twin))


def _shuffled(chances: Array, random: np.random.Generator) -> IndexArray:
    """The nodes with any chance, in an order in which a region's turn comes in proportion."""
    nodes = np.flatnonzero(chances).astype(np.int32)
    return nodes[np.argsort(random.exponential(size=len(nodes)) / chances[nodes], kind="stable")]


@cython.final
@cython.cclass
class _NeckFinder:
    graph: Graph
    flow: Flow
    limit: Weight
    by_supply: cython.bint
    random_state: Bits
    whole_mass: Reals  # of each node's component
    is_covered: Flags  # whether a node would be a seed that finds nothing new

    source: Indices
    source_size: Index
    source_mass: cython.double
    border: Indices  # the arcs that leave the source, and some that once did
    border_size: Index
    cuts: list  # type: ignore[type-arg]

    def __init__(
        self,
        graph: Graph,
        limit: int,
        by_supply: bool,
        random: np.random.Generator,
        counter: StepCounter,
    ) -> None:
        self.graph, self.limit, self.by_supply = graph, limit, by_supply
        self.flow, self.random_state = flow_in(graph, counter), int(random.integers(2**62))
        self.is_covered = np.ones(graph.node_count, np.uint8)
        self.source = np.empty(graph.node_count, np.int32)
        self.border, self.cuts = np.empty(graph.arc_count + 1, np.int32), []

    def place_sinks(self, centres: Indices, share: cython.double) -> None:
        """The sink is `centres`, and that share of the nodes which is nearest to them."""
        order: Indices = self.source
        count: Index = centres.shape[0]
        index: Index
        arc: Index
        for index in range(count):
            order[index], self.flow.depth[centres[index]] = centres[index], 1
        index = 0
        while index < count:
            node: Index = order[index]
            index += 1
            for arc in range(self.graph.start[node], self.graph.start[node + 1]):
                if not self.flow.depth[self.graph.head[arc]]:
                    order[count] = self.graph.head[arc]
                    self.flow.depth[order[count]] = self.flow.depth[node] + 1
                    count += 1
        for index in range(count):
            self.is_covered[order[index]] = index < centres.shape[0] or index < share * count
            self.flow.outlet[order[index]] = SINK * self.is_covered[order[index]]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def grow_from(self, node: Index, end: Count) -> cython.int:
        self.source_size = self.border_size = 0
        self.source_mass = 0
        value: Weight = 0
        empty: Count = self.flow.checkpoint()
        while node != NONE and self.flow.counter.steps < end and not self.flow.counter.expired:
            value += self.saturate(node, self.limit - value)
            if value > self.limit:
                break
            self.widen()
            self.record()
            node = self.next_node()
        index: Index
        for index in range(self.source_size):
            self.flow.side[self.source[index]] = OPEN
            self.is_covered[self.source[index]] = True
        self.flow.rewind(empty)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def saturate(self, node: Index, room: Weight) -> Weight:
        """Send flow from a node until it can join the source, or until `room` is exceeded."""
        sent: Weight = 0
        self.flow.level += 1  # which nodes reach the sink is about to change
        while sent <= room:
            last: Index = self.flow.search(node, ALL_NODES)
            if last == NONE:
                self.take_tree()
                break
            self.flow.forget_tree()
            sent += self.flow.send(last, SINK)
        return sent

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def take_tree(self) -> cython.void:
        index: Index
        arc: Index
        for index in range(self.flow.tree_size):
            node: Index = self.flow.tree[index]
            self.source[self.source_size] = node
            self.source_size += 1
            self.source_mass += self.graph.mass[node]
            for arc in range(self.graph.start[node], self.graph.start[node + 1]):
                self.border[self.border_size] = arc
                self.border_size += not self.flow.side[self.graph.head[arc]]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def widen(self) -> cython.int:
        """Take in each neighbour that cannot reach the sink. A path found ends later searches."""
        index: Index = 0
        while index < self.border_size:
            node: Index = self.graph.head[self.border[index]]
            index += 1
            if self.flow.side[node]:
                continue
            node = self.flow.search(node, ALL_NODES)
            if node == NONE:
                self.take_tree()
                continue
            self.flow.forget_tree()
            while node != NONE:
                self.flow.outlet[node] = max(self.flow.outlet[node], self.flow.level)
                node = self.flow.parent(node)
        kept: Index = 0
        for index in range(self.border_size):
            self.border[kept] = self.border[index]
            kept += not self.flow.side[self.graph.head[self.border[index]]]
        self.border_size = kept
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def record(self) -> cython.int:
        whole: cython.double = self.whole_mass[self.source[0]]
        damage: cython.double = 2 * self.source_mass * (whole - self.source_mass)
        if self.by_supply:
            damage = max(self.source_mass, 0) + max(whole - self.source_mass, 0) - max(whole, 0)
        if damage > 0:
            with cython.gil:
                arcs = cython.cast(cython.p_char, cython.address(self.border[0]))
                size = self.border_size * cython.sizeof(Index)
                self.cuts.append((self.source[0], damage, arcs[:size]))
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def next_node(self) -> Index:
        """A neighbour of the source, most likely one that is far from the sink."""
        best: Index = NONE
        _: Index
        for _ in range(DRAWS):
            slot: Index = random_below(cython.address(self.random_state), self.border_size)
            node: Index = self.graph.head[self.border[slot]]
            if best == NONE or self.flow.depth[node] > self.flow.depth[best]:
                best = node
        return NONE if self.flow.outlet[best] == SINK else best
