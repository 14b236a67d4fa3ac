"""The ways around a failed edge. Its failure is of no use unless all of them are cut too."""

import cython
import numpy as np
from cython.cimports.critedge.core.pairs.choices import FAILED
from cython.cimports.critedge.core.pairs.loads import EdgeLoads
from cython.cimports.critedge.core.structures.native import NONE, Count, Index, Indices, Weight

# What visiting a node costs, besides its arcs.
VISIT_STEPS = cython.declare(Count, 2)


class Detours:
    def __init__(self, edges: EdgeLoads) -> None:
        self.edges, self.visit = edges, 0
        nodes, count = edges.graph.node_count, edges.state.shape[0]
        self.flow, self.seen = np.zeros(count, np.int64), np.zeros(nodes, np.int64)
        self.via, self.origin = np.zeros((2, nodes), np.int32)
        self.queue, self.used = (
            np.zeros(2 * nodes + 1, np.int32),
            np.zeros(2 * count + nodes, np.int32),
        )

    def shortest(self, edge: Index, budget: Weight, path: Indices, base: Count) -> Index:
        """Write the edges of a shortest detour that can fail into `path`, from `base` on.

        Returns their number, or NONE if there is no detour.
        """
        if not self.search(edge, budget):
            return NONE
        count: Index = 0
        node: Index = self.edges.heads[edge]
        while node != self.edges.tails[edge]:
            if self.edges.can_fail(self.via[node], budget):
                path[base + count] = self.via[node]
                count += 1
            node = self.origin[node]
        return count

    def cannot_be_cut(self, edge: Index, budget: Weight) -> cython.bint:
        """Right after `shortest`: whether more flows around the edge than `budget` could cut."""
        self.used_count = 0
        total: Weight = self.augment(edge, budget)
        while (
            total <= budget
            and self.used_count <= 2 * self.flow.shape[0]
            and self.search(edge, budget)
        ):
            total += self.augment(edge, budget)
        index: Index
        for index in range(self.used_count):
            self.flow[self.used[index]] = 0
        return total > budget

    def search(self, edge: Index, budget: Weight) -> cython.bint:
        """Find a residual path from the edge's tail to its head, by 0-1 breadth-first search.

        An edge that cannot fail has no length.
        """
        front: Index = self.seen.shape[0]
        back: Index = front + 1
        arc: Index
        self.visit += 1
        self.queue[front], self.seen[self.edges.tails[edge]] = self.edges.tails[edge], self.visit
        while front < back:
            node: Index = self.queue[front]
            front += 1
            self.edges.counter.steps += (
                VISIT_STEPS + self.edges.graph.start[node + 1] - self.edges.graph.start[node]
            )
            for arc in range(self.edges.graph.start[node], self.edges.graph.start[node + 1]):
                other, step = self.edges.graph.head[arc], self.edges.edge_of[arc]
                if self.seen[other] == self.visit or self.residual(node, step, budget) <= 0:
                    continue
                self.seen[other], self.via[other], self.origin[other] = self.visit, step, node
                if other == self.edges.heads[edge]:
                    return True
                if self.edges.can_fail(step, budget):
                    self.queue[back] = other
                    back += 1
                else:
                    front -= 1
                    self.queue[front] = other
        return False

    def augment(self, edge: Index, budget: Weight) -> Weight:
        amount: Weight = budget + 1
        node: Index = self.edges.heads[edge]
        while node != self.edges.tails[edge]:
            amount, node = (
                min(amount, self.residual(self.origin[node], self.via[node], budget)),
                self.origin[node],
            )
        node = self.edges.heads[edge]
        while node != self.edges.tails[edge]:
            step: Index = self.via[node]
            self.flow[step] += amount if self.edges.heads[step] == node else -amount
            self.used[self.used_count], node = step, self.origin[node]
            self.used_count += 1
        return amount

    def residual(self, tail: Index, edge: Index, budget: Weight) -> Weight:
        """The residual capacity of an edge from one end. If it cannot fail, that is ample."""
        if not self.edges.can_fail(edge, budget):
            return 0 if self.edges.state[edge] == FAILED else budget + 1
        return self.edges.weight[edge] - (
            self.flow[edge] if self.edges.tails[edge] == tail else -self.flow[edge]
        )
