"""Simulated annealing of a set of failed owners."""

from typing import Any

import cython
import numpy as np
from cython.cimports.critedge.core.nodes.labelling import Labelling
from cython.cimports.critedge.core.nodes.moves import Moves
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

from critedge.core.nodes.tuning import AnnealSettings

FAILED = cython.declare(Index, -1)
NOBODY = cython.declare(Index, -1)
# Heat falls by a steady factor, and within this last share of the steps to almost nothing.
QUENCH = cython.declare(cython.double, 0.06)
# Until then the state is close to its start, which is known already.
FIRST_RECORDED = cython.declare(cython.double, 0.3)
# Parts are recounted after this many times the work that it takes.
REFRESH_INTERVAL = cython.declare(Count, 8)
# An owner rests one visit for each FROZEN temperatures that its revival would take.
FROZEN = cython.declare(cython.double, 4.0)
LONGEST_REST = cython.declare(cython.double, 20.0)
LEAST_SLOPE = cython.declare(cython.double, 0.1)
# The multiplier follows the slope: by this share in each sweep, and more if sweeps are few.
LEAST_GAIN = cython.declare(cython.double, 0.01)
TOTAL_GAIN = cython.declare(cython.double, 30.0)
MOST_GAIN = cython.declare(cython.double, 0.4)
# To end within the budget, it falls by this factor in each of at most so many further sweeps.
FITTING_FALL = cython.declare(cython.double, 0.93)
FITTING_SWEEPS = cython.declare(Index, 200)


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
    typical: cython.double
    stiffness: cython.double
    cooling: cython.double
    reach: Count
    failing_share: cython.double

    failed: Indices  # all owners, the failed ones first
    failed_count: Index
    slot: Indices
    rest: Flags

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
        self.typical, self.limit = vertices.typical_cost(failed), vertices.limit
        self.moves = Moves(vertices, failed, self.typical, settings.seed)
        self.state, self.counter, self.random_state = self.moves.state, counter, settings.seed + 1
        self.stiffness = settings.stiffness / max(self.limit, 1)
        self.cooling = settings.final_heat / settings.heat
        self.reach, self.failing_share = settings.reach, settings.failing_share
        self.failed = np.argsort(~failed, kind="stable").astype(np.int32)
        self.slot, self.failed_count = np.argsort(self.failed).astype(np.int32), failed.sum()
        self.rest, self.best_failed, self.has_moved = np.zeros((3, len(failed)), np.uint8)
        self.moved, self.moved_count, self.best_value = (
            np.array(self.failed),
            len(failed),
            -INFINITY,
        )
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
            self.fit()
        found = [np.less(self.slot, self.failed_count)]
        if abs(self.best_value) < INFINITY:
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
            self.moves.temperature *= min(1.0, 0.1 + (1 - progress) / QUENCH)
            self.sweep()
            self.counter.tick(self.state.steps - before)
            share: cython.double = (self.state.steps - before) / steps
            progress += share
            if progress >= FIRST_RECORDED and self.best_value == -INFINITY:
                self.best_value = INFINITY
            self.remember()
            gain: cython.double = min(LEAST_GAIN + TOTAL_GAIN * share, MOST_GAIN)
            self.moves.multiplier /= 1 + gain * min(self.slope(0) - 1, 1.0)
            self.moves.multiplier = min(max(self.moves.multiplier, first / span), first * span)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def fit(self) -> cython.int:
        _: Index
        for _ in range(FITTING_SWEEPS * (self.stiffness > 0)):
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
        dice: cython.pointer[Bits] = cython.address(self.random_state)
        _: Index
        for _ in range(self.failed_count + 1):
            self.state.steps += 1
            is_anywhere: cython.bint = random_share(dice) < self.failing_share
            count: Index = self.failed_count
            slot: Index = random_below(
                dice, self.failed.shape[0] if is_anywhere or not count else count
            )
            owner: Index = self.failed[slot]
            if slot >= count:
                self.moves.fail_near(owner)
                self.settle(self.moves.noise())
            elif self.rest[owner]:
                self.rest[owner] -= 1
            else:
                self.try_reviving(owner)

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
    def try_reviving(self, owner: Index) -> cython.void:
        allowance: cython.double = self.moves.noise()
        self.moves.slope = self.slope(0)
        energy: cython.double = self.moves.revive(owner, allowance)
        if energy < allowance:
            self.settle(allowance)
            return
        rest: cython.double = energy / (FROZEN * self.moves.temperature)
        self.rest[owner] = cython.cast(cython.uchar, min(rest, LONGEST_REST))
        self.state.undo()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def settle(self, allowance: cython.double) -> cython.void:
        """Split off what the move has cut loose, and then keep the move or undo it."""
        index: Index
        vertex: Index
        for index in range(self.state.change_count):
            vertex = self.state.changed[index]
            if self.state.label[vertex] == FAILED:
                loose: cython.double = self.state.split_around(vertex, self.reach)
                self.moves.hanging[vertex] = self.state.graph.mass[vertex] + loose
        spent: cython.double = self.state.cost - self.state.committed_cost
        energy: cython.double = spent / self.typical * self.slope(spent)
        energy += self.moves.multiplier * (self.state.value - self.state.committed_value)
        if energy >= allowance and not self.beats_best():
            self.state.undo()
            return
        for index in range(self.state.change_count):
            vertex = self.state.changed[index]
            if self.moves.owner[vertex] != NOBODY:
                self.record(self.moves.owner[vertex], self.state.label[vertex] == FAILED)
        self.state.commit()
        self.remember()

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def record(self, owner: Index, has_failed: cython.bint) -> cython.void:
        slot: Index = self.slot[owner]
        if has_failed == (slot < self.failed_count):
            return
        border: Index = self.failed_count - (not has_failed)
        self.failed[slot], self.failed[border] = self.failed[border], owner
        self.slot[self.failed[slot]], self.slot[owner] = slot, border
        self.failed_count, self.rest[owner] = border + has_failed, 0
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
    def remember(self) -> cython.void:
        if not self.beats_best():
            return
        self.best_cost, self.best_value = self.state.cost, self.state.value
        while self.moved_count:
            self.moved_count -= 1
            owner: Index = self.moved[self.moved_count]
            self.best_failed[owner] = self.slot[owner] < self.failed_count
            self.has_moved[owner] = False
