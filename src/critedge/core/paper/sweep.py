"""The paper's sweep: grow a merged set B node by node, and note each cheap cut around it.

The flow is never reset. It is conserved at every node outside B, so it is a circulation
through B, and a circulation changes the value of no cut: augmenting from the next node finds
that node's minimum cut exactly, counting nothing twice. What is reused is the flow that a
node already exchanges with B directly. That adds to the capacity of its link to B, and flow
on a cycle that misses B adds nothing.
"""

import cython
import numpy as np
from cython.cimports.critedge.core.flows.flow import Flow
from cython.cimports.critedge.core.flows.marks import ALL_NODES, BACKWARD, FORWARD, SHUT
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

from critedge.core.paper.bridges import find_bridges
from critedge.core.paper.candidates import Candidates


@cython.final
@cython.cclass
class Sweep:
    """One pass over every component of `graph`, whose edges must all have positive weight.

    With `shrink`, the limit drops below each cut found, so the last one is a minimum cut.
    Without `reuse`, each node gets a whole max-flow from zero: the paper's yardstick.
    """

    graph: Graph
    counter: StepCounter
    limit: Weight
    shrink: cython.bint
    reuse: cython.bint
    random_state: Bits
    roots: Indices
    is_bridge: Flags
    subtree_mass: Reals
    component_mass: cython.double

    # The nodes of B are shut. A node's sink capacity is its weight to B, and its excess is the net
    # flow that it sends into B. A circulation reversed is one too, so a search may go either way.
    flow: Flow
    frontier: Indices
    frontier_size: Index

    cut_arcs: Indices
    cut_size: Index
    cuts: list  # type: ignore[type-arg]
    order = cython.declare(Indices, visibility="readonly")
    merged_count: Index
    paths = cython.declare(Count, visibility="readonly")

    def __init__(
        self,
        graph: Graph,
        limit: int,
        random: np.random.Generator,
        counter: StepCounter,
        *,
        shrink: bool = False,
        reuse: bool = True,
    ) -> None:
        nodes = graph.node_count
        self.graph, self.limit, self.counter = graph, limit, counter
        self.shrink, self.reuse = shrink, reuse
        shuffled = random.permutation(nodes).astype(np.int32)
        component = graph.components(np.zeros(nodes, np.int32))
        self.roots = shuffled[np.unique(component[shuffled], return_index=True)[1]]
        self.random_state = int(random.integers(2**63))
        self.is_bridge, self.subtree_mass = find_bridges(graph, self.roots)
        # No path to B lies behind a bridge, so no search need cross one.
        twin = graph.twins()
        capacity = np.where(self.is_bridge | np.take(self.is_bridge, twin), 0, graph.weight)
        self.flow = Flow(graph.start, graph.head, twin, capacity, counter)
        self.frontier, self.order = np.full((2, nodes), NONE, np.int32)
        self.cut_arcs = np.empty(graph.arc_count, np.int32)
        self.cuts = []

    def run(self) -> Candidates:
        """Sweep until done or out of time, and return the cuts in the order found."""
        index: Index
        with cython.nogil:
            for index in range(self.roots.shape[0]):
                self.start_at(self.roots[index])
                while self.frontier_size and not self.counter.tick(1):
                    self.visit(self.draw_neighbour())
                if self.counter.expired:
                    break
        return Candidates.gather(self.cuts, np.asarray(self.flow.twin))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def start_at(self, root: Index) -> cython.int:
        """Begin a component. The root's own edges are its first candidate."""
        self.component_mass = self.subtree_mass[root]
        degree: Weight = 0
        self.cut_size = 0
        arc: Index
        for arc in range(self.graph.start[root], self.graph.start[root + 1]):
            degree += self.graph.weight[arc]
            self.cut_arcs[self.cut_size] = arc
            self.cut_size += 1
        if 0 < degree <= self.limit:
            self.record(root, degree, self.damage_of_isolating(root))
        self.merge(root)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def damage_of_isolating(self, root: Index) -> cython.double:
        """The root may hold several pieces together, so each is measured by a search."""
        damage: cython.double = 0
        counted: cython.double = self.graph.mass[root]
        self.flow.begin_tree(FORWARD)
        self.flow.side[root] = SHUT
        first: Index
        for first in range(self.graph.start[root], self.graph.start[root + 1]):
            piece: cython.double = 0
            if self.is_bridge[first]:
                piece = self.subtree_mass[self.graph.head[first]]
            elif not self.flow.side[self.graph.head[first]]:
                scanned: Index = self.flow.tree_size
                self.flow.add_root(self.graph.head[first])
                self.flow.grow(ALL_NODES)
                piece = self.tree_mass(scanned)
            damage += 2 * piece * counted
            counted += piece
        self.flow.forget_tree()
        return damage

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def draw_neighbour(self) -> Index:
        slot: Index = random_below(cython.address(self.random_state), self.frontier_size)
        node: Index = self.frontier[slot]
        self.frontier_size -= 1
        self.frontier[slot] = self.frontier[self.frontier_size]
        return node

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def visit(self, node: Index) -> cython.int:
        """Find the cut between `node` and B if it is cheap enough, then merge in bulk."""
        if self.flow.side[node] == SHUT:
            return 0
        value: Weight = self.maximum_flow(node)
        if value <= self.limit and not self.counter.expired:
            self.collect_cut()
            side: cython.double = self.tree_mass(0)
            self.record(node, value, 2 * side * (self.component_mass - side))
        self.flow.forget_tree()
        if not self.reuse:
            self.flow.residual[:] = self.flow.capacity
            self.flow.excess[:] = 0
        self.merge(node)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def maximum_flow(self, source: Index) -> Weight:
        """Augment until the limit is passed, or until the tree is the source's side of a cut."""
        self.flow.begin_tree(FORWARD if self.flow.excess[source] <= 0 else BACKWARD)
        self.flow.add_root(source)
        value: Weight = self.flow.absorb(source, self.flow.deficit(source))
        while value <= self.limit or not self.reuse:
            self.flow.forget_tree()
            last: Index = self.flow.search(source, ALL_NODES)
            if self.counter.expired or last == NONE:
                break
            value += self.flow.absorb(last, self.flow.deficit(last))
            self.paths += 1
        return value

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def collect_cut(self) -> cython.void:
        """List the arcs that leave the tree, other than for what hangs on it."""
        self.cut_size = 0
        index: Index
        arc: Index
        for index in range(self.flow.tree_size):
            node: Index = self.flow.tree[index]
            for arc in range(self.graph.start[node], self.graph.start[node + 1]):
                if (
                    not self.is_bridge[arc]
                    and self.flow.side[self.graph.head[arc]] != self.flow.direction
                ):
                    self.cut_arcs[self.cut_size] = arc
                    self.cut_size += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def tree_mass(self, first: Index) -> cython.double:
        """The mass of the tree's nodes from this one on, and of all that hangs on them."""
        mass: cython.double = 0
        index: Index
        arc: Index
        for index in range(first, self.flow.tree_size):
            node: Index = self.flow.tree[index]
            mass += self.graph.mass[node]
            for arc in range(self.graph.start[node], self.graph.start[node + 1]):
                if self.is_bridge[arc]:
                    mass += self.subtree_mass[self.graph.head[arc]]
        return mass

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def record(self, node: Index, value: Weight, damage: cython.double) -> cython.int:
        if self.shrink:
            self.limit = value - 1
        with cython.gil:
            arcs = cython.cast(cython.p_char, cython.address(self.cut_arcs[0]))
            self.cuts.append((node, damage, arcs[: self.cut_size * cython.sizeof(Index)]))
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def merge(self, first: Index) -> cython.void:
        """Move a node into B, and with it every node that is then tied to B beyond the limit."""
        done: Index = self.merged_count
        self.enter_b(first)
        arc: Index
        while done < self.merged_count:
            node: Index = self.order[done]
            done += 1
            for arc in range(self.graph.start[node], self.graph.start[node + 1]):
                other: Index = self.graph.head[arc]
                if self.flow.side[other] == SHUT:
                    continue
                if self.flow.sink_capacity[other] == 0:
                    self.frontier[self.frontier_size] = other
                    self.frontier_size += 1
                self.flow.sink_capacity[other] += self.graph.weight[arc]
                self.flow.excess[other] += self.flow.residual[arc] - self.flow.capacity[arc]
                excess: Weight = self.flow.excess[other]
                known: Weight = self.flow.sink_capacity[other] + max(excess, -excess)
                if self.reuse and known > self.limit:
                    self.enter_b(other)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def enter_b(self, node: Index) -> cython.void:
        self.flow.side[node] = SHUT
        self.order[self.merged_count] = node
        self.merged_count += 1
