"""Simulated annealing of a set of failed owners."""

from typing import Any

import cython
import numpy as np
from cython.cimports.critedge.core.nodes.labelling import Labelling
from cython.cimports.critedge.core.nodes.moves import Moves
from cython.cimports.critedge.core.nodes.sentinels import FAILED, NOBODY
from cython.cimports.critedge.core.runtime.steps import StepCounter
from cython.cimports.critedge.core.structures.native import (
    Bits,
    Count,
    Flags,
    Index,
    Indices,
    Weight,
    random_below,
    random_share,
)
from cython.cimports.libc.math import INFINITY, pow

from critedge.core.nodes.settings import AnnealSettings
from critedge.core.nodes.tuning import ANNEALING

QUENCH_SHARE = cython.declare(cython.double, ANNEALING.quench_share)
QUENCH_FLOOR = cython.declare(cython.double, ANNEALING.quench_floor)
REFRESH_INTERVAL = cython.declare(Count, ANNEALING.refresh_interval)
FROZEN = cython.declare(cython.double, ANNEALING.frozen)
LONGEST_REST = cython.declare(cython.double, ANNEALING.longest_rest)
LEAST_SLOPE = cython.declare(cython.double, ANNEALING.least_slope)
LEAST_GAIN = cython.declare(cython.double, ANNEALING.least_gain)
TOTAL_GAIN = cython.declare(cython.double, ANNEALING.total_gain)
MOST_GAIN = cython.declare(cython.double, ANNEALING.most_gain)
FITTING_FALL = cython.declare(cython.double, ANNEALING.fitting_fall)
FITTING_SWEEPS = cython.declare(Index, ANNEALING.fitting_sweeps)


@cython.final
@cython.cclass
class NodeAnnealer:
    """Lowers ``cost + multiplier * connectivity``, plus a quadratic penalty around the budget.

    Energies are in costs of a typical owner. It records the best state within the budget.
    """

    moves: Moves
    state: Labelling
    counter: StepCounter
    random_state: Bits
    typical_cost: cython.double
    stiffness: cython.double
    cooling: cython.double
    search_arcs: Count
    failing_share: cython.double

    failed: Indices  # all owners, the failed ones first
    failed_count: Index
    slot: Indices  # each owner's place in `failed`
    rest: Flags  # how many more visits skip each failed owner

    limit: Weight
    best_failed: Flags
    best_cost: Weight
    best_value: cython.double
    moved: Indices  # the owners that may differ from the best
    moved_count: Index
    has_moved: Flags

    def __init__(
        self, vertices: Any, failed: Any, settings: AnnealSettings, counter: StepCounter
    ) -> None:
        self.typical_cost, self.limit = vertices.typical_cost(failed), vertices.limit
        self.moves = Moves(vertices, failed, self.typical_cost, settings.seed)
        self.state, self.counter, self.random_state = self.moves.state, counter, settings.seed + 1
        self.stiffness = settings.stiffness / max(self.limit, 1)
        self.cooling = settings.final_heat / settings.heat
        self.search_arcs, self.failing_share = settings.search_arcs, settings.failing_share
        self.failed = np.argsort(~failed, kind="stable").astype(np.int32)
        self.slot, self.failed_count = np.argsort(self.failed).astype(np.int32), failed.sum()
        self.rest, self.best_failed, self.has_moved = np.zeros((3, len(failed)), np.uint8)
        self.moved, self.moved_count = np.array(self.failed), len(failed)
        self.best_value = INFINITY
        self.has_moved[:] = True

    def anneal(self, settings: AnnealSettings) -> tuple[list[Any], float]:
        """Flags for where it ends and for any best that it passed, and the last multiplier."""
        self.moves.multiplier = settings.multiplier
        heat: cython.double = settings.heat
        steps: cython.double = settings.steps
        span: cython.double = settings.multiplier_span
        with cython.nogil:
            self.cool(heat, steps, span)
            multiplier: cython.double = self.moves.multiplier
            if self.stiffness:
                self.fit()
        found = [np.less(self.slot, self.failed_count)]
        if self.best_value < INFINITY:
            found.append(np.array(self.best_failed, bool))
        return found, multiplier

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def cool(self, heat: cython.double, steps: cython.double, span: cython.double) -> cython.int:
        first: cython.double = self.moves.multiplier
        progress: cython.double = 0
        next_refresh: Count = 0
        while progress < 1 and not self.counter.expired:
            before: Count = self.state.steps
            if before >= next_refresh:
                self.state.refresh()
                next_refresh = before + REFRESH_INTERVAL * self.state.graph.size
            self.moves.temperature = heat * pow(self.cooling, progress)
            self.moves.temperature *= min(1.0, QUENCH_FLOOR + (1 - progress) / QUENCH_SHARE)
            self.sweep()
            self.counter.tick(self.state.steps - before)
            share: cython.double = (self.state.steps - before) / steps
            progress += share
            self.keep_if_best()
            gain: cython.double = min(LEAST_GAIN + TOTAL_GAIN * share, MOST_GAIN)
            self.moves.multiplier /= 1 + gain * min(self.slope(0) - 1, 1.0)
            self.moves.multiplier = min(max(self.moves.multiplier, first / span), first * span)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def fit(self) -> cython.int:
        """Lower the multiplier until the state is within the budget."""
        _: Index
        for _ in range(FITTING_SWEEPS):
            if self.state.cost <= self.limit or self.counter.expired:
                break
            before: Count = self.state.steps
            self.moves.multiplier *= FITTING_FALL
            self.rest[:] = 0
            self.sweep()
            self.counter.tick(self.state.steps - before)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def sweep(self) -> cython.void:
        random: cython.pointer[Bits] = cython.address(self.random_state)
        _: Index
        for _ in range(self.failed_count + 1):
            self.state.steps += 1
            is_anywhere: cython.bint = random_share(random) < self.failing_share
            count: Index = self.failed_count
            slot: Index = random_below(
                random, self.failed.shape[0] if is_anywhere or not count else count
            )
            owner: Index = self.failed[slot]
            if slot >= count:
                self.moves.fail_near(owner)
                self.accept_or_undo(self.moves.noise())
            elif self.rest[owner]:
                self.rest[owner] -= 1
            else:
                self.try_restoring(owner)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def slope(self, change: cython.double) -> cython.double:
        """What a unit of cost counts for, on average over a `change` from the committed cost."""
        excess: cython.double = self.state.committed_cost - self.limit + change / 2
        return max(LEAST_SLOPE, 1 + self.stiffness * excess)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def try_restoring(self, owner: Index) -> cython.void:
        threshold: cython.double = self.moves.noise()
        self.moves.slope = self.slope(0)
        energy: cython.double = self.moves.restore(owner, threshold)
        if energy < threshold:
            self.accept_or_undo(threshold)
            return
        rest: cython.double = energy / (FROZEN * self.moves.temperature)
        self.rest[owner] = cython.cast(cython.uchar, min(rest, LONGEST_REST))
        self.state.undo()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def accept_or_undo(self, threshold: cython.double) -> cython.void:
        """Split off what the move has cut off. Keep it if its energy is below `threshold`."""
        index: Index
        vertex: Index
        for index in range(self.state.change_count):
            vertex = self.state.changed[index]
            if self.state.label[vertex] == FAILED:
                cut_off: cython.double = self.state.split_around(vertex, self.search_arcs)
                self.moves.mass_cut_off[vertex] = self.state.graph.mass[vertex] + cut_off
        spent: cython.double = self.state.cost - self.state.committed_cost
        energy: cython.double = spent / self.typical_cost * self.slope(spent)
        energy += self.moves.multiplier * (self.state.value - self.state.committed_value)
        if energy >= threshold and not self.beats_best():
            self.state.undo()
            return
        for index in range(self.state.change_count):
            vertex = self.state.changed[index]
            if self.moves.owner[vertex] != NOBODY:
                self.set_failed(self.moves.owner[vertex], self.state.label[vertex] == FAILED)
        self.state.commit()
        self.keep_if_best()

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def set_failed(self, owner: Index, has_failed: cython.bint) -> cython.void:
        slot: Index = self.slot[owner]
        if has_failed == (slot < self.failed_count):
            return
        # The owner changes places with the one next to the end of the failed ones.
        border: Index = self.failed_count if has_failed else self.failed_count - 1
        self.failed[slot], self.failed[border] = self.failed[border], owner
        self.slot[self.failed[slot]], self.slot[owner] = slot, border
        self.failed_count += 1 if has_failed else -1
        self.rest[owner] = 0
        if not self.has_moved[owner]:
            self.has_moved[owner], self.moved[self.moved_count] = True, owner
            self.moved_count += 1

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def beats_best(self) -> cython.bint:
        if self.state.value == self.best_value:
            return self.state.cost < self.best_cost
        return self.state.value < self.best_value and self.state.cost <= self.limit

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def keep_if_best(self) -> cython.void:
        if not self.beats_best():
            return
        self.best_cost, self.best_value = self.state.cost, self.state.value
        while self.moved_count:
            self.moved_count -= 1
            owner: Index = self.moved[self.moved_count]
            self.best_failed[owner] = self.slot[owner] < self.failed_count
            self.has_moved[owner] = False
