"""Simulated annealing of a partition, one node at a time."""

import cython
from cython.cimports.critedge.core.runtime.steps import StepCounter
from cython.cimports.critedge.core.structures.graph import Graph
from cython.cimports.critedge.core.structures.memory import (
    new_flags,
    new_indices,
    new_reals,
    new_weights,
)
from cython.cimports.critedge.core.structures.native import (
    Bits,
    Count,
    Flags,
    Index,
    Indices,
    Reals,
    Weight,
    Weights,
    random_below,
)
from cython.cimports.libc.math import INFINITY

from critedge.core.pairs.settings import CycleSettings
from critedge.core.pairs.tuning import ANNEALING
from critedge.core.search.chance import NOISE_QUANTILES
from critedge.core.structures.arrays import IndexArray
from critedge.core.structures.graph import NODE_STEPS

NEW_PART = cython.declare(Index, -1)
NOISE_COUNT = cython.declare(Index, len(NOISE_QUANTILES))
NOISE = cython.declare(Reals, NOISE_QUANTILES)
FINAL_HEAT_SHARE = cython.declare(cython.double, ANNEALING.final_heat_share)
NEW_PART_HEAT_SHARE = cython.declare(cython.double, ANNEALING.new_part_heat_share)
FROZEN = cython.declare(cython.double, ANNEALING.frozen)
WAKE_INTERVAL = cython.declare(Count, ANNEALING.wake_interval)
SWEEP_ALLOWANCE = cython.declare(cython.double, ANNEALING.sweep_allowance)
LEAST_SLOPE = cython.declare(cython.double, ANNEALING.least_slope)
MULTIPLIER_GAIN = cython.declare(cython.double, ANNEALING.multiplier_gain)
MULTIPLIER_SPAN = cython.declare(cython.double, ANNEALING.multiplier_span)
VISIT_STEPS = cython.declare(Count, NODE_STEPS)


@cython.final
@cython.cclass
class Annealer:
    """Lowers ``cut + multiplier * pairs``, plus a quadratic penalty around a target cut.

    It serves each level of one cycle in turn, from the `labels` of the coarsest. Meanwhile it
    records the best partition within `limit` that it passes, or sees one move away, if that beats
    the rank `to_beat`.
    """

    graph: Graph
    counter: StepCounter
    random_state: Bits
    heat: cython.double
    most_sweeps: cython.double
    multiplier: cython.double
    stiffness: cython.double
    target: Weight
    temperature: cython.double

    label: Indices
    part_mass: Reals
    part_size: Indices
    unused: Indices  # a stack of the labels of empty parts
    unused_count: Index
    cut: Weight
    pairs: cython.double
    inner_degree: (
        Weights  # the degree of a node inside a part, and 0 for any that may be on a border
    )
    weight_to: Weights  # scratch: the weight from the visited node to each part

    awake: Indices  # a circular queue
    awake_count: Index
    front: Index
    back: Index
    is_awake: Flags

    limit: Weight
    improved: cython.bint
    best_label: Indices
    best_cut: Weight
    best_pairs: cython.double
    moved: Indices  # the nodes whose best label may differ from their label
    moved_count: Index
    has_moved: Flags

    def __init__(
        self,
        capacity: Index,
        labels: Indices,
        settings: CycleSettings,
        limit: int,
        to_beat: tuple[float, int],
        counter: StepCounter,
    ) -> None:
        self.counter, self.random_state, self.limit = counter, settings.seed, limit
        self.heat, self.most_sweeps = settings.heat, SWEEP_ALLOWANCE * settings.sweeps
        self.multiplier, self.stiffness = settings.multiplier, settings.stiffness / limit
        self.best_pairs, self.best_cut = to_beat
        self.label, self.best_label = new_indices(capacity), new_indices(capacity)
        self.part_mass, self.part_size = new_reals(capacity), new_indices(capacity)
        self.awake, self.is_awake = new_indices(capacity + 1), new_flags(capacity)
        self.moved, self.has_moved = new_indices(capacity), new_flags(capacity)
        self.unused, self.weight_to = new_indices(capacity), new_weights(capacity)
        self.inner_degree = new_weights(capacity)
        self.weight_to[:] = 0
        self.label[: labels.shape[0]] = labels

    def anneal(self, graph: Graph, target: Weight, steps: cython.double) -> None:
        """Cool the partition of a level over about `steps`."""
        self.graph, self.target = graph, target
        self.label, self.unused = self.unused, self.label
        with cython.nogil:
            graph.find_pieces(self.unused, self.unused, self.label, self.awake)
            self.cool(self.heat * self.measure(), steps)
            self.temperature = 0
            end: cython.double = self.counter.steps + steps
            while self.awake_count and self.counter.steps < end:
                self.counter.tick(self.sweep())

    def project(self, contraction: Indices) -> None:
        """Go to the next finer level. No node's image comes after it, so this works in place."""
        node: Index
        with cython.nogil:
            for node in range(contraction.shape[0] - 1, -1, -1):
                self.label[node] = self.label[contraction[node]]
            if self.improved:
                for node in range(contraction.shape[0] - 1, -1, -1):
                    self.best_label[node] = self.best_label[contraction[node]]

    def found(self) -> list[IndexArray]:
        """The labels where the finest level ended, and then those of any record."""
        return [self.label, self.best_label] if self.improved else [self.label]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def cool(self, hottest: cython.double, steps: cython.double) -> cython.int:
        first_multiplier: cython.double = self.multiplier
        next_waking: Count = 0
        progress: cython.double = 0
        while progress < 1 and not self.counter.expired:
            self.temperature = hottest * (1 - (1 - FINAL_HEAT_SHARE) * progress)
            if self.counter.steps >= next_waking:
                self.wake_loose()
                next_waking = self.counter.steps + WAKE_INTERVAL * self.graph.size
            spent: Count = self.sweep()
            self.counter.tick(spent)
            progress += max(spent / steps, 1 / self.most_sweeps)
            # Over the target the multiplier falls, and under it, it rises.
            self.multiplier /= 1 + MULTIPLIER_GAIN * (min(self.slope(0), 2.0) - 1)
            self.multiplier = min(
                max(self.multiplier, first_multiplier / MULTIPLIER_SPAN),
                first_multiplier * MULTIPLIER_SPAN,
            )
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def measure(self) -> cython.double:
        """Count the parts of a new level, and return the weight that its heat is a share of."""
        node: Index
        for node in range(self.graph.node_count):
            self.part_mass[node] = self.part_size[node] = 0
            self.moved[node], self.has_moved[node] = node, True
        self.pairs = self.graph.inner_pairs
        for node in range(self.graph.node_count):
            self.pairs += 2 * self.part_mass[self.label[node]] * self.graph.mass[node]
            self.part_mass[self.label[node]] += self.graph.mass[node]
            self.part_size[self.label[node]] += 1
        self.moved_count, self.unused_count = self.graph.node_count, 0
        part: Index
        for part in range(self.graph.node_count - 1, -1, -1):
            if self.part_size[part] == 0:
                self.unused[self.unused_count] = part
                self.unused_count += 1
        typical: cython.double = self.measure_cut()
        self.keep_if_best()
        return typical

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def measure_cut(self) -> cython.double:
        """Set `cut`, and return the mean weight of its edges, or of all if it has none."""
        total: cython.double = 0
        count: Index = 0
        self.cut = 0
        node: Index
        arc: Index
        for node in range(self.graph.node_count):
            degree: Weight = 0
            leaving: Weight = 0
            for arc in range(self.graph.start[node], self.graph.start[node + 1]):
                if self.label[self.graph.head[arc]] != self.label[node]:
                    leaving += self.graph.weight[arc]
                    count += 1
                degree += self.graph.weight[arc]
            self.inner_degree[node] = degree if leaving == 0 else 0
            self.cut += leaving
            total += degree
        self.cut //= 2
        if count:
            return 2.0 * self.cut / count
        return min(total / max(self.graph.arc_count, 1), cython.cast(cython.double, self.target))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def wake_loose(self) -> cython.void:
        """Wake every node but those that are inside a part, and too firmly tied to leave it."""
        frozen: cython.double = FROZEN * NEW_PART_HEAT_SHARE * self.temperature
        slope: cython.double = self.slope(0)
        self.front = self.awake_count = 0
        node: Index
        for node in range(self.graph.node_count):
            gain: cython.double = 2 * self.graph.mass[node] * self.part_mass[self.label[node]]
            may_leave: cython.bint = (
                slope * self.inner_degree[node] - self.multiplier * gain <= frozen
            )
            may_be_best: cython.bint = (
                self.cut + self.inner_degree[node] <= self.limit
                and self.pairs - gain < self.best_pairs
            )
            self.is_awake[node] = may_leave or may_be_best
            if self.is_awake[node]:
                self.awake[self.awake_count] = node
                self.awake_count += 1
        self.back = self.awake_count % self.graph.node_count

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def wake(self, node: Index) -> cython.void:
        self.awake[self.back] = node
        self.back = self.back + 1 if self.back + 1 < self.graph.node_count else 0
        self.awake_count += 1
        self.is_awake[node] = True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def sweep(self) -> Count:
        """Visit each node that is awake, and return the steps taken."""
        steps: Count = VISIT_STEPS
        _: Index
        for _ in range(self.awake_count):
            node: Index = self.awake[self.front]
            self.front = self.front + 1 if self.front + 1 < self.graph.node_count else 0
            self.awake_count -= 1
            steps += VISIT_STEPS + self.graph.start[node + 1] - self.graph.start[node]
            if self.visit(node):
                self.wake(node)
            else:
                self.is_awake[node] = False
        return steps

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def slope(self, change: cython.double) -> cython.double:
        """What a unit of weight adds to the energy, on average over a `change` of the cut."""
        return max(LEAST_SLOPE, 1 + self.stiffness * (self.cut - self.target + change / 2))

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def visit(self, node: Index) -> cython.bint:
        """Offer a node its best other part, and return whether it should stay awake."""
        home: Index = self.label[node]
        first: Index = self.graph.start[node]
        last: Index = self.graph.start[node + 1]
        arc: Index
        for arc in range(first, last):
            self.weight_to[self.label[self.graph.head[arc]]] += self.graph.weight[arc]
        weight_home: Weight = self.weight_to[home]
        self.weight_to[home] = 0
        rate: cython.double = 2 * self.multiplier * self.graph.mass[node]
        slope: cython.double = self.slope(0)
        best: Index = NEW_PART
        best_weight: Weight = 0
        best_value: cython.double = 0 if self.part_size[home] > 1 else -INFINITY
        for arc in range(first, last):
            part: Index = self.label[self.graph.head[arc]]
            weight: Weight = self.weight_to[part]
            self.weight_to[part] = 0
            value: cython.double = slope * weight - rate * self.part_mass[part]
            if weight and value > best_value:
                best, best_weight, best_value = part, weight, value
        return best_value > -INFINITY and self.try_move(node, best, weight_home - best_weight)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def try_move(self, node: Index, part: Index, change: Weight) -> cython.bint:
        """Apply the Metropolis rule, and return whether the node should stay awake."""
        home: Index = self.label[node]
        mass: cython.double = self.graph.mass[node]
        there: cython.double = 0 if part == NEW_PART else self.part_mass[part]
        growth: cython.double = 2 * mass * (there - (self.part_mass[home] - mass))
        energy: cython.double = change * self.slope(change) + self.multiplier * growth
        heat: cython.double = self.temperature * (NEW_PART_HEAT_SHARE if part == NEW_PART else 1)
        if energy < heat * NOISE[random_below(cython.address(self.random_state), NOISE_COUNT)]:
            self.move(node, part, change, self.pairs + growth)
            return True
        if self.beats_best(self.cut + change, self.pairs + growth):
            # The move is rejected, but it would set a record. So make it, and take it back.
            pairs: cython.double = self.pairs
            way_back: Index = home if self.part_size[home] > 1 else NEW_PART
            self.move(node, part, change, pairs + growth)
            self.move(node, way_back, -change, pairs)
        return energy < FROZEN * heat

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def move(self, node: Index, part: Index, change: Weight, pairs: cython.double) -> cython.void:
        home: Index = self.label[node]
        if part == NEW_PART:
            self.unused_count -= 1
            part = self.unused[self.unused_count]
        self.inner_degree[node] = 0
        self.label[node], self.cut, self.pairs = part, self.cut + change, pairs
        self.part_mass[part] += self.graph.mass[node]
        self.part_size[part] += 1
        self.part_mass[home] -= self.graph.mass[node]
        self.part_size[home] -= 1
        if self.part_size[home] == 0:
            self.part_mass[home] = 0
            self.unused[self.unused_count] = home
            self.unused_count += 1
        arc: Index
        for arc in range(self.graph.start[node], self.graph.start[node + 1]):
            self.inner_degree[self.graph.head[arc]] = 0
            if not self.is_awake[self.graph.head[arc]]:
                self.wake(self.graph.head[arc])
        if not self.has_moved[node]:
            self.has_moved[node], self.moved[self.moved_count] = True, node
            self.moved_count += 1
        self.keep_if_best()

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def beats_best(self, cut: Weight, pairs: cython.double) -> cython.bint:
        if pairs == self.best_pairs:
            return cut < self.best_cut
        return pairs < self.best_pairs and cut <= self.limit

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def keep_if_best(self) -> cython.void:
        if not self.beats_best(self.cut, self.pairs):
            return
        self.improved, self.best_cut, self.best_pairs = True, self.cut, self.pairs
        while self.moved_count:
            self.moved_count -= 1
            node: Index = self.moved[self.moved_count]
            self.best_label[node], self.has_moved[node] = self.label[node], False
