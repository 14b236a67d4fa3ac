"""The compiled loops of `ScannedIncrements`, for a kernel that knows how to scan one measure."""

from typing import Any

import cython
import numpy as np
from cython.cimports.critedge.core.runtime.steps import StepCounter
from cython.cimports.critedge.core.structures.native import Count, Index, Indices, Reals, Weights

from critedge.core.structures.arrays import RealArray

# Whatever is done with a set of failures afterwards, in numpy, takes about this many steps.
ROW_STEPS = cython.declare(Count, 400)


class Scanner:
    """A subclass provides the first five methods, which are about the things that have `failed`."""

    def __init__(self, node_count: int, thing_count: int) -> None:
        self.node_count, self.thing_count = node_count, thing_count
        self.has_failed = np.zeros(thing_count, np.uint8)
        self.failed, self.scanned = np.zeros((2, thing_count), np.int32)
        self.increments, self.singles = np.zeros((2, thing_count))
        self.failed_count = self.scanned_count = self.steps = 0

    def fail(self) -> cython.double:
        """Take them out, and return the loss."""
        return 0

    def restore(self) -> cython.void:
        """Put them back."""
        self.steps += self.failed_count

    def scan(self, everything: cython.bint) -> cython.int:
        """List other things as `scanned`, with their `increments`.

        Unless it is to scan `everything`, it may leave out those that add what they add alone.
        """
        return 0

    def add_node_losses(self, weight: cython.double, sums: Reals) -> cython.int:
        return 0

    def add_node_increments(
        self, weight: cython.double, of_things: Reals, sums: Reals
    ) -> cython.int:
        """For the things that were scanned last."""
        return 0

    def prepare(self, counter: StepCounter) -> RealArray:
        """Find what each thing adds alone."""
        with cython.nogil:
            self.enter(self.failed, 0, 0)
            self.scan(True)
            self.leave(counter)
        np.asarray(self.singles)[:] = self.increments
        return np.asarray(self.singles)

    def prepare_like(self, other: Any) -> None:
        self.singles = cython.cast(Scanner, other).singles

    def losses(self, start: Weights, things: Indices, counter: StepCounter) -> RealArray:
        losses: Reals = np.empty(start.shape[0] - 1)
        row: Count
        with cython.nogil:
            for row in range(losses.shape[0]):
                losses[row] = self.enter(things, start[row], start[row + 1])
                self.leave(counter)
        return np.asarray(losses)

    def changes(self, start: Weights, things: Indices, counter: StepCounter) -> tuple[Any, ...]:
        losses: Reals = np.empty(start.shape[0] - 1)
        # Only the pages that are written to take any memory.
        rows: Indices = np.empty(losses.shape[0] * self.thing_count, np.int32)
        changed: Indices = np.empty(rows.shape[0], np.int32)
        increments: Reals = np.empty(rows.shape[0])
        count: Count = 0
        row: Index
        index: Index
        with cython.nogil:
            for row in range(losses.shape[0]):
                losses[row] = self.enter(things, start[row], start[row + 1])
                self.scan(False)
                for index in range(self.scanned_count):
                    thing: Index = self.scanned[index]
                    if self.increments[index] != self.singles[thing]:
                        rows[count], changed[count] = row, thing
                        increments[count] = self.increments[index]
                        count += 1
                self.leave(counter)
        columns = np.asarray(rows), np.asarray(changed), np.asarray(increments)
        return np.asarray(losses), columns[0][:count], columns[1][:count], columns[2][:count]

    def node_losses(
        self, start: Weights, things: Indices, weights: Reals, counter: StepCounter
    ) -> RealArray:
        sums: Reals = np.zeros(self.node_count)
        row: Count
        with cython.nogil:
            for row in range(weights.shape[0]):
                self.enter(things, start[row], start[row + 1])
                self.add_node_losses(weights[row], sums)
                self.leave(counter)
        return np.asarray(sums)

    def node_increments(
        self,
        start: Weights,
        things: Indices,
        weights: Reals,
        of_things: Reals,
        counter: StepCounter,
    ) -> tuple[RealArray, RealArray]:
        sums: Reals = np.zeros(self.node_count)
        used: Reals = np.zeros(self.thing_count)
        row: Count
        index: Index
        with cython.nogil:
            for row in range(weights.shape[0]):
                self.enter(things, start[row], start[row + 1])
                self.scan(self.failed_count == 0)
                self.add_node_increments(weights[row], of_things, sums)
                for index in range(self.scanned_count):
                    used[self.scanned[index]] += weights[row] * of_things[self.scanned[index]]
                self.leave(counter)
        return np.asarray(sums), np.asarray(used)

    def enter(self, things: Indices, first: Count, last: Count) -> cython.double:
        at: Count
        self.failed_count = self.scanned_count = 0
        for at in range(first, last):
            if not self.has_failed[things[at]]:
                self.has_failed[things[at]], self.failed[self.failed_count] = True, things[at]
                self.failed_count += 1
        return self.fail()

    def leave(self, counter: StepCounter) -> cython.int:
        index: Index
        self.restore()
        for index in range(self.failed_count):
            self.has_failed[self.failed[index]] = False
        counter.tick(ROW_STEPS + self.steps)
        self.steps = 0
        return 0
