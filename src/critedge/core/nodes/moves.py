"""The changes that annealing tries on a set of failed owners."""

from typing import Any

import cython
import numpy as np
from cython.cimports.critedge.core.nodes.joining import join_gain
from cython.cimports.critedge.core.nodes.labelling import Labelling
from cython.cimports.critedge.core.nodes.sentinels import FAILED, NOBODY
from cython.cimports.critedge.core.structures.native import Count, Index, Reals, random_below
from cython.cimports.libc.math import INFINITY

from critedge.core.nodes.tuning import ANNEALING
from critedge.core.search.chance import NOISE_QUANTILES

NEW_PART = cython.declare(Index, -1)
# In place of the cost of separating a part: it is merged instead.
ABSORBED = cython.declare(cython.double, -1)
# That cost is never 0, which marks the parts that are not adjacent.
TINY = cython.declare(cython.double, 1e-9)
NOISE = cython.declare(Reals, NOISE_QUANTILES)
VISIT_STEPS = cython.declare(Count, 6)
SMALL_PART = cython.declare(Index, ANNEALING.small_part)
LEAST_COST_SHARE = cython.declare(cython.double, ANNEALING.least_cost_share)


class Moves:
    """A move fails an owner, or restores one.

    A restored vertex joins one part. No arc may join two parts, so each neighbour in another part
    then either fails, which shifts the border by one step, or is merged along with its component.
    Moves leave their changes in the journal of `state`.
    """

    def __init__(self, vertices: Any, failed: Any, typical_cost: float, seed: int) -> None:
        self.graph, self.owner, self.random_state = vertices.graph, vertices.owner, seed
        self.state = Labelling(vertices, failed)
        self.first_member, self.members = vertices.members_by_owner
        self.relative_cost = np.append(vertices.costs / typical_cost, 1)[vertices.owner]
        count = self.graph.node_count
        self.mass_cut_off, self.separation_cost = np.array(self.graph.mass), np.zeros(2 * count)
        self.around, self.around_count = np.empty(count, np.int32), 0
        self.multiplier = self.temperature = self.slope = 0.0

    def noise(self) -> cython.double:
        """The rise in energy that the Metropolis rule accepts this time."""
        draw: Index = random_below(cython.address(self.random_state), NOISE.shape[0])
        return self.temperature * NOISE[draw]

    def join_energy(self, one: cython.double, other: cython.double) -> cython.double:
        """The energy of joining two masses."""
        return self.multiplier * join_gain(one, other, self.state.is_signed)

    def fail(self, owner: Index) -> cython.void:
        index: Index
        for index in range(self.first_member[owner], self.first_member[owner + 1]):
            self.state.assign(self.members[index], FAILED)

    def fail_near(self, owner: Index) -> cython.void:
        """Fail an owner or, in a small part, about the best one of its component."""
        root: Index = self.members[self.first_member[owner]]
        is_single: cython.bint = self.first_member[owner + 1] - self.first_member[owner] == 1
        most: cython.double = -INFINITY
        index: Index
        if is_single and self.state.part_size[self.state.label[root]] <= SMALL_PART:
            for index in range(self.state.rate_cut_vertices(root)):
                vertex: Index = self.state.queue[index]
                worth: cython.double = self.multiplier * self.state.gain[vertex] + self.noise()
                if self.owner[vertex] != NOBODY and worth - self.relative_cost[vertex] > most:
                    owner, most = self.owner[vertex], worth - self.relative_cost[vertex]
        self.fail(owner)

    def restore(self, owner: Index, threshold: cython.double) -> cython.double:
        """Restore an owner, and return the expected energy. It gives up at `threshold`."""
        energy: cython.double = (
            -self.slope * self.relative_cost[self.members[self.first_member[owner]]]
        )
        index: Index
        for index in range(self.first_member[owner], self.first_member[owner + 1]):
            vertex: Index = self.members[index]
            self.list_parts_around(vertex)
            part: Index = self.choose_part(vertex)
            energy += self.plan(vertex, part)
            if energy < threshold and not self.place(vertex, part):
                energy = threshold
            if energy >= threshold:
                break
        return energy

    def list_parts_around(self, vertex: Index) -> cython.void:
        """List the parts around a failed vertex, and the cost of keeping each separate."""
        while self.around_count:
            self.around_count -= 1
            self.separation_cost[self.around[self.around_count]] = 0
        self.state.steps += VISIT_STEPS + self.graph.start[vertex + 1] - self.graph.start[vertex]
        arc: Index
        for arc in range(self.graph.start[vertex], self.graph.start[vertex + 1]):
            other: Index = self.graph.head[arc]
            part: Index = self.state.label[other]
            if part == FAILED:
                continue
            if self.separation_cost[part] == 0:
                self.around[self.around_count] = part
                self.around_count += 1
            leaving: cython.double = self.mass_cut_off[other]
            gain: cython.double = self.join_energy(leaving, self.state.part_mass[part] - leaving)
            relative_cost: cython.double = self.slope * self.relative_cost[other]
            self.separation_cost[part] += max(
                relative_cost - max(gain, 0.0), LEAST_COST_SHARE * relative_cost, TINY
            )

    def choose_part(self, vertex: Index) -> Index:
        """The part that it saves most to join, with some noise, or NEW_PART."""
        best: Index = NEW_PART
        best_saving: cython.double = self.noise()
        index: Index
        for index in range(self.around_count):
            part: Index = self.around[index]
            saving: cython.double = self.separation_cost[part] + self.noise()
            saving -= self.join_energy(self.graph.mass[vertex], self.state.part_mass[part])
            if saving > best_saving:
                best, best_saving = part, saving
        return best

    def plan(self, vertex: Index, chosen: Index) -> cython.double:
        """Mark the other parts that are cheaper to merge, and return the expected energy."""
        there: cython.double = 0 if chosen == NEW_PART else self.state.part_mass[chosen]
        energy: cython.double = self.join_energy(self.graph.mass[vertex], there)
        energy += self.multiplier * self.state.self_served[vertex]
        mass: cython.double = self.graph.mass[vertex] + there
        index: Index
        for index in range(self.around_count):
            part: Index = self.around[index]
            if part == chosen:
                continue
            merging: cython.double = self.join_energy(mass, self.state.part_mass[part])
            if merging < self.separation_cost[part] + self.noise():
                mass, energy = mass + self.state.part_mass[part], energy + merging
                self.separation_cost[part] = ABSORBED
            else:
                energy += self.separation_cost[part]
        return energy

    def place(self, vertex: Index, part: Index) -> cython.bint:
        """Put a vertex into a part, and merge or fail its neighbours. False if it cannot."""
        part = self.state.new_part() if part == NEW_PART else part
        self.state.assign(vertex, part)
        arc: Index
        for arc in range(self.graph.start[vertex], self.graph.start[vertex + 1]):
            other: Index = self.graph.head[arc]
            home: Index = self.state.label[other]
            if home == FAILED or home == part:  # noqa: SIM109
                continue
            if self.separation_cost[home] == ABSORBED:
                self.state.absorb(other, part)
            elif self.owner[other] != NOBODY:
                self.fail(self.owner[other])
            elif not self.pull(other, part, self.owner[vertex]):
                return False
        return True

    def pull(self, vertex: Index, part: Index, restoring: Index) -> cython.bint:
        """Move a neighbour that cannot fail into the part too, and fail those beyond it."""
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
                if owner == restoring:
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
