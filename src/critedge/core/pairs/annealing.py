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

from critedge.core.pairs.tuning import CycleSettings
from critedge.core.search.chance import NOISE_QUANTILES
from critedge.core.structures.arrays import IndexArray
from critedge.core.structures.graph import NODE_STEPS

NEW_PART = cython.declare(Index, -1)
NOISE_COUNT = cython.declare(Index, len(NOISE_QUANTILES))
NOISE = cython.declare(Reals, NOISE_QUANTILES)
FINAL_HEAT_SHARE = cython.declare(cython.double, 0.2)
# New parts feel less heat than borders, or a sparse graph would melt from the inside.
NEW_PART_HEAT_SHARE = cython.declare(cython.double, 0.6)
# A node whose best move costs this many temperatures sleeps until a neighbour moves.
FROZEN = cython.declare(cython.double, 5.0)
# Masses drift, so all nodes are woken after this many times the work that waking them takes.
WAKE_INTERVAL = cython.declare(Count, 8)
LEAST_SLOPE = cython.declare(cython.double, 0.25)
MULTIPLIER_GAIN = cython.declare(cython.double, 0.1)
MULTIPLIER_RANGE = cython.declare(cython.double, 4.0)
# A level with few nodes awake stops after this many times the settings's sweeps.
SWEEP_ALLOWANCE = cython.declare(cython.double, 6.0)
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
    anchor: Weights  # the degree of a node inside a part, and 0 for any that may be on a border
    link: Weights  # scratch: the weight from the visited node to each part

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
        self.unused, self.link = new_indices(capacity), new_weights(capacity)
        self.anchor = new_weights(capacity)
        self.link[:] = 0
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
            for node in range(self.improved * contraction.shape[0] - 1, -1, -1):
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
            # Over the target, damage is worth less; under it, more.
            self.multiplier /= 1 + MULTIPLIER_GAIN * (min(self.slope(0), 2.0) - 1)
            self.multiplier = min(
                max(self.multiplier, first_multiplier / MULTIPLIER_RANGE),
                first_multiplier * MULTIPLIER_RANGE,
            )
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def measure(self) -> cython.double:
        """Take archive of a new level, and return the weight that temperatures are shares of."""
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
            self.unused[self.unused_count] = part
            self.unused_count += self.part_size[part] == 0
        typical: cython.double = self.measure_cut()
        self.remember()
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
                crosses: cython.bint = self.label[self.graph.head[arc]] != self.label[node]
                leaving += crosses * self.graph.weight[arc]
                count += crosses
                degree += self.graph.weight[arc]
            self.anchor[node] = degree * (leaving == 0)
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
            is_loose: cython.bint = (
                slope * self.anchor[node] - self.multiplier * gain <= frozen
            ) | (
                (self.cut + self.anchor[node] <= self.limit) & (self.pairs - gain < self.best_pairs)
            )
            self.awake[self.awake_count], self.is_awake[node] = node, is_loose
            self.awake_count += is_loose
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
        """What a unit of weight costs, on average over a `change` of the cut."""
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
            self.link[self.label[self.graph.head[arc]]] += self.graph.weight[arc]
        held: Weight = self.link[home]
        self.link[home] = 0
        rate: cython.double = 2 * self.multiplier * self.graph.mass[node]
        slope: cython.double = self.slope(0)
        best: Index = NEW_PART
        best_link: Weight = 0
        best_value: cython.double = 0 if self.part_size[home] > 1 else -INFINITY
        for arc in range(first, last):
            part: Index = self.label[self.graph.head[arc]]
            link: Weight = self.link[part]
            self.link[part] = 0
            value: cython.double = slope * link - rate * self.part_mass[part]
            if link and value > best_value:
                best, best_link, best_value = part, link, value
        return best_value > -INFINITY and self.try_move(node, best, held - best_link)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def try_move(self, node: Index, part: Index, change: Weight) -> cython.bint:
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
            # Not worth its weight, yet the budget has room for it: go, record it, and come back.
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
        self.anchor[node] = 0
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
            self.anchor[self.graph.head[arc]] = 0
            if not self.is_awake[self.graph.head[arc]]:
                self.wake(self.graph.head[arc])
        if not self.has_moved[node]:
            self.has_moved[node], self.moved[self.moved_count] = True, node
            self.moved_count += 1
        self.remember()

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
    def remember(self) -> cython.void:
        if not self.beats_best(self.cut, self.pairs):
            return
        self.improved, self.best_cut, self.best_pairs = True, self.cut, self.pairs
        while self.moved_count:
            self.moved_count -= 1
            node: Index = self.moved[self.moved_count]
            self.best_label[node], self.has_moved[node] = self.label[node], False
