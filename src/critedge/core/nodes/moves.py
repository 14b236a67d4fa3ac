"""The changes that annealing tries on a set of failed owners."""

from typing import Any

import cython
import numpy as np
from cython.cimports.critedge.core.nodes.joining import joining
from cython.cimports.critedge.core.nodes.labelling import Labelling
from cython.cimports.critedge.core.structures.native import Count, Index, Reals, random_below
from cython.cimports.libc.math import INFINITY

from critedge.core.search.chance import NOISE_QUANTILES

FAILED = cython.declare(Index, -1)
NOBODY = cython.declare(Index, -1)
NEW_PART = cython.declare(Index, -1)
ABSORBED = cython.declare(cython.double, -1)
NOISE = cython.declare(Reals, NOISE_QUANTILES)
VISIT_STEPS = cython.declare(Count, 6)
# In a part of up to this many vertices, it pays to search for the best one to fail.
SMALL_PART = cython.declare(Index, 50)
# A failure is never expected to earn back more than all but this share of its price.
LEAST_TOLL = cython.declare(cython.double, 0.1)


class Moves:
    """A move fails an owner, or revives one.

    A revived vertex joins one part. Each neighbour in another part then fails, or brings its piece
    along. Moves leave their changes in the journal of `state`.
    """

    def __init__(self, vertices: Any, failed: Any, typical_cost: float, seed: int) -> None:
        self.graph, self.owner, self.random_state = vertices.graph, vertices.owner, seed
        self.state = Labelling(vertices, failed)
        self.first_member, self.members = vertices.holdings
        self.price = np.append(vertices.costs / typical_cost, 1)[vertices.owner]
        count = self.graph.node_count
        self.hanging, self.toll = np.array(self.graph.mass), np.zeros(2 * count)
        self.around, self.around_count = np.empty(count, np.int32), 0
        self.multiplier = self.temperature = self.slope = 0.0

    def noise(self) -> cython.double:
        draw: Index = random_below(cython.address(self.random_state), NOISE.shape[0])
        return self.temperature * NOISE[draw]

    def joining(self, one: cython.double, other: cython.double) -> cython.double:
        return self.multiplier * joining(one, other, self.state.is_signed)

    def fail(self, owner: Index) -> cython.void:
        index: Index
        for index in range(self.first_member[owner], self.first_member[owner + 1]):
            self.state.assign(self.members[index], FAILED)

    def fail_near(self, owner: Index) -> cython.void:
        """Fail an owner or, in a small part, about the best one of its piece."""
        root: Index = self.members[self.first_member[owner]]
        is_single: cython.bint = self.first_member[owner + 1] - self.first_member[owner] == 1
        most: cython.double = -INFINITY
        index: Index
        if is_single and self.state.part_size[self.state.label[root]] <= SMALL_PART:
            for index in range(self.state.weigh_cuts(root)):
                vertex: Index = self.state.queue[index]
                worth: cython.double = self.multiplier * self.state.gain[vertex] + self.noise()
                if self.owner[vertex] != NOBODY and worth - self.price[vertex] > most:
                    owner, most = self.owner[vertex], worth - self.price[vertex]
        self.fail(owner)

    def revive(self, owner: Index, allowance: cython.double) -> cython.double:
        """Returns the energy that it expects. It stops short once that reaches `allowance`."""
        energy: cython.double = -self.slope * self.price[self.members[self.first_member[owner]]]
        index: Index
        for index in range(self.first_member[owner], self.first_member[owner + 1]):
            vertex: Index = self.members[index]
            self.survey(vertex)
            part: Index = self.choose_part(vertex)
            energy += self.plan(vertex, part)
            if energy < allowance and not self.place(vertex, part):
                energy = allowance
            if energy >= allowance:
                break
        return energy

    def survey(self, vertex: Index) -> cython.void:
        """List the parts around a failed vertex, each with its toll."""
        while self.around_count:
            self.around_count -= 1
            self.toll[self.around[self.around_count]] = 0
        self.state.steps += VISIT_STEPS + self.graph.start[vertex + 1] - self.graph.start[vertex]
        arc: Index
        for arc in range(self.graph.start[vertex], self.graph.start[vertex + 1]):
            other: Index = self.graph.head[arc]
            part: Index = self.state.label[other]
            if part == FAILED:
                continue
            self.around[self.around_count] = part
            self.around_count += self.toll[part] == 0
            leaving: cython.double = self.hanging[other]
            gain: cython.double = self.joining(leaving, self.state.part_mass[part] - leaving)
            price: cython.double = self.slope * self.price[other]
            self.toll[part] += max(price - max(gain, 0.0), LEAST_TOLL * price, 1e-9)

    def choose_part(self, vertex: Index) -> Index:
        """The part that is dearest to keep away from, give or take."""
        best: Index = NEW_PART
        best_saving: cython.double = self.noise()
        index: Index
        for index in range(self.around_count):
            part: Index = self.around[index]
            saving: cython.double = self.toll[part] + self.noise()
            saving -= self.joining(self.graph.mass[vertex], self.state.part_mass[part])
            if saving > best_saving:
                best, best_saving = part, saving
        return best

    def plan(self, vertex: Index, chosen: Index) -> cython.double:
        """Mark the other parts that are cheaper to absorb. Returns what all of it should take."""
        there: cython.double = 0 if chosen == NEW_PART else self.state.part_mass[chosen]
        energy: cython.double = self.joining(self.graph.mass[vertex], there)
        energy += self.multiplier * self.state.own[vertex]
        mass: cython.double = self.graph.mass[vertex] + there
        index: Index
        for index in range(self.around_count):
            part: Index = self.around[index]
            if part == chosen:
                continue
            merging: cython.double = self.joining(mass, self.state.part_mass[part])
            if merging < self.toll[part] + self.noise():
                mass, energy = mass + self.state.part_mass[part], energy + merging
                self.toll[part] = ABSORBED
            else:
                energy += self.toll[part]
        return energy

    def place(self, vertex: Index, part: Index) -> cython.bint:
        part = self.state.new_part() if part == NEW_PART else part
        self.state.assign(vertex, part)
        arc: Index
        for arc in range(self.graph.start[vertex], self.graph.start[vertex + 1]):
            other: Index = self.graph.head[arc]
            home: Index = self.state.label[other]
            if home == FAILED or home == part:  # noqa: SIM109
                continue
            if self.toll[home] == ABSORBED:
                self.state.absorb(other, part)
            elif self.owner[other] != NOBODY:
                self.fail(self.owner[other])
            elif not self.pull(other, part, self.owner[vertex]):
                return False
        return True

    def pull(self, vertex: Index, part: Index, reviving: Index) -> cython.bint:
        """Move a vertex that cannot fail, and with it the border."""
        self.state.assign(vertex, part)
        self.state.steps += self.graph.start[vertex + 1] - self.graph.start[vertex]
        arc: Index
        for arc in range(self.graph.start[vertex], self.graph.start[vertex + 1]):
            other: Index = self.graph.head[arc]
            owner: Index = self.owner[other]
            if self.state.label[other] == FAILED:
                is_single: cython.bint = (
                    self.first_member[owner + 1] - self.first_member[owner] == 1
                )
                if is_single and self.lies_within(other, part):
                    self.state.assign(other, part)
            elif self.state.label[other] != part:
                if owner == reviving:
                    return False
                self.fail(owner)
        return True

    def lies_within(self, vertex: Index, part: Index) -> cython.bint:
        arc: Index
        for arc in range(self.graph.start[vertex], self.graph.start[vertex + 1]):
            home: Index = self.state.label[self.graph.head[arc]]
            if home != FAILED and home != part:
                return False
        return True
