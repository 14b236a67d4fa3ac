"""Tables of partial answers for the dynamic program, and how two are added up.

A table has a bucket for each partition of its scope, the nodes through which its side of the
graph meets the rest. A state in a bucket holds the mass so far of each part that touches the
scope, the weight cut, and the pairs within parts.

Where floats are not exact, two that are close may stand for equal numbers or for different ones.
A state then also holds *fingerprints*: its pairs and masses computed modulo 2**64, with a random
number in place of each distinct node weight. Close values count as equal only if those agree.
"""

from dataclasses import dataclass

import cython
import numpy as np
from cython.cimports.critedge.core.runtime.steps import StepCounter
from cython.cimports.critedge.core.structures.native import (
    BitRows,
    Bits,
    Index,
    IndexRows,
    Indices,
    RealRows,
    Reals,
    Weight,
    Weights,
)

from critedge.core.pairs.scopes import Restriction
from critedge.core.structures.arrays import Array, IndexArray, RealArray, WeightArray

FIRST_CAPACITY = 16
# A state that rules out a candidate moves this many times nearer to where the tests begin.
PROMOTION = cython.declare(Index, 4)
# The fingerprint of the knee: any fixed random number.
KNEE_FINGERPRINT = cython.declare(Bits, 0x5851F42D4C957F2D)
# At up to 100 bytes a state.
MOST_STATES = 1 << 22


class GaveUp(Exception):
    """Time ran out, or a table grew too large."""


@dataclass(frozen=True)
class StateTable:
    start: IndexArray
    masses: RealArray  # one row per state, one column per part
    cut: WeightArray
    pairs: RealArray
    fingerprints: Array  # one row per state: of its pairs, then of each mass; or no columns


@dataclass(frozen=True)
class Pruning:
    """What rules a state out. Its energy is ``pairs + multiplier * cut``."""

    most_cut: int
    most_pairs: float
    multiplier: float
    #: A state is dropped if another beats its energy by this much, however both go on.
    margin: float
    #: Past this mass a part's square continues as a straight line, so its mass stops mattering.
    knee: float
    #: The share by which floats may be off. Above 0, states carry fingerprints.
    relative_error: float = 0.0
    #: The mass that no state of the table has counted yet.
    outside: float = 0.0


@cython.final
@cython.cclass
class _View:
    """A table's arrays, typed."""

    start: Indices
    masses: RealRows
    cut: Weights
    pairs: Reals
    fingerprints: BitRows

    def __init__(self, table: StateTable) -> None:
        self.start, self.masses = table.start, table.masses
        self.cut, self.pairs, self.fingerprints = table.cut, table.pairs, table.fingerprints


@cython.final
@cython.cclass
class TableBuilder:
    """Fills a table, bucket by bucket, with the states that nothing rules out."""

    counter: StepCounter
    width: Index
    most_cut: Weight
    most_pairs: cython.double
    knee: cython.double
    multiplier: cython.double
    margin: cython.double
    relative_error: cython.double
    outside: cython.double

    left: _View
    right: _View
    right_column: IndexRows
    result_column: IndexRows

    # Slot `count` holds the candidate under test.
    count: Index
    bucket_start: Index
    masses: RealRows
    cut: Weights
    pairs: Reals
    fingerprints: BitRows
    parents: IndexRows
    arrays: list[Array]

    def __init__(self, width: int, pruning: Pruning, counter: StepCounter) -> None:
        self.width, self.counter = width, counter
        self.most_cut, self.most_pairs = pruning.most_cut, pruning.most_pairs
        self.multiplier, self.margin = pruning.multiplier, pruning.margin
        self.knee, self.relative_error, self.outside = (
            pruning.knee,
            pruning.relative_error,
            pruning.outside,
        )
        size = FIRST_CAPACITY
        masses, cut = np.empty((size, max(width, 1))), np.empty(size, np.int64)
        fingerprints = np.empty((size, width + 1 if pruning.relative_error else 0), np.uint64)
        self.store([masses, cut, np.empty(size), fingerprints, np.empty((size, 2), np.int32)])

    def add(
        self, left: StateTable, right: StateTable, to_right: Restriction, to_result: Restriction
    ) -> tuple[StateTable, IndexArray]:
        """Add up each state of `left` and each that agrees with it in `right`.

        The scopes of `right` and of the result lie within that of `left`. Also returns the two
        states that each new one came from.
        """
        self.left, self.right = _View(left), _View(right)
        self.right_column, self.result_column = to_right.column, to_result.column
        partner: Indices = to_right.bucket
        target: Indices = to_result.bucket
        order: Indices = to_result.order
        start: Indices = np.zeros(to_result.bucket.max() + 2, np.int32)
        rank: Index
        with cython.nogil:
            for rank in range(order.shape[0]):
                bucket: Index = order[rank]
                self.bucket_start = start[target[bucket]]
                self.add_buckets(bucket, partner[bucket])
                start[target[bucket] + 1] = self.count
        *columns, parents = [array[: self.count].copy() for array in self.arrays]
        return StateTable(np.asarray(start), *columns), parents

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def add_buckets(self, bucket: Index, partner_bucket: Index) -> cython.int:
        first: Index = self.right.start[partner_bucket]
        last: Index = self.right.start[partner_bucket + 1]
        # One state added to a bucket that is already pruned seldom gives more to prune.
        thorough: cython.bint = (
            self.width < self.result_column.shape[1]
            or self.left.start[bucket + 1] > self.left.start[bucket] + 1
        )
        state: Index
        partner: Index
        for state in range(self.left.start[bucket], self.left.start[bucket + 1]):
            for partner in range(first, last):
                if self.counter.tick(self.width + 1):
                    with cython.gil:
                        raise GaveUp
                if self.draft(bucket, state, partner) and not (thorough and self.is_dominated()):
                    self.count += 1
                if self.count == self.cut.shape[0]:
                    with cython.gil:
                        self.grow()
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def draft(self, bucket: Index, state: Index, partner: Index) -> cython.bint:
        """Make the sum of two states the candidate, and return whether it is within bounds."""
        cut: Weight = self.left.cut[state] + self.right.cut[partner]
        if cut > self.most_cut:
            return False
        pairs: cython.double = self.left.pairs[state] + self.right.pairs[partner]
        part: Index
        for part in range(self.width):
            self.masses[self.count, part] = 0
        for part in range(self.result_column.shape[1]):
            column: Index = self.right_column[bucket, part]
            mine: cython.double = self.left.masses[state, part]
            theirs: cython.double = self.right.masses[partner, column] if column >= 0 else 0
            beyond: cython.double = max(mine + theirs - self.knee, 0.0)
            pairs += 2 * mine * theirs - beyond * beyond
            column = self.result_column[bucket, part]
            if column >= 0:
                self.masses[self.count, column] = min(mine + theirs, self.knee)
        self.cut[self.count], self.pairs[self.count] = cut, pairs
        self.parents[self.count, 0], self.parents[self.count, 1] = state, partner
        if self.relative_error:
            self.draft_fingerprints(bucket, state, partner)
        return pairs <= self.most_pairs

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def draft_fingerprints(self, bucket: Index, state: Index, partner: Index) -> cython.void:
        """The sums of `draft` once more, on fingerprints."""
        pairs: Bits = self.left.fingerprints[state, 0] + self.right.fingerprints[partner, 0]
        part: Index
        for part in range(self.width):
            self.fingerprints[self.count, 1 + part] = 0
        for part in range(self.result_column.shape[1]):
            column: Index = self.right_column[bucket, part]
            mass: Bits = self.left.fingerprints[state, 1 + part]
            if column >= 0:
                pairs += 2 * mass * self.right.fingerprints[partner, 1 + column]
                mass += self.right.fingerprints[partner, 1 + column]
                if self.left.masses[state, part] + self.right.masses[partner, column] > self.knee:
                    pairs -= (mass - KNEE_FINGERPRINT) * (mass - KNEE_FINGERPRINT)
                    mass = KNEE_FINGERPRINT
            if self.result_column[bucket, part] >= 0:
                self.fingerprints[self.count, 1 + self.result_column[bucket, part]] = mass
        self.fingerprints[self.count, 0] = pairs

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_dominated(self) -> cython.bint:
        """Whether the candidate is ruled out. If not, the states that it rules out are dropped."""
        candidate: Index = self.count
        state: Index
        for state in range(candidate - 1, self.bucket_start - 1, -1):
            if self.rules_out(state, candidate):
                # The same state is likely to rule out the next candidate, so it is tested sooner.
                slot: Index = candidate - 1 - (candidate - 1 - state) // PROMOTION
                self.relocate(state, candidate)
                self.relocate(slot, state)
                self.relocate(candidate, slot)
                self.counter.steps += candidate - state
                return True
        self.count = self.bucket_start
        for state in range(self.bucket_start, candidate):
            if not self.rules_out(candidate, state):
                self.relocate(state, self.count)
                self.count += 1
        self.relocate(candidate, self.count)
        self.counter.steps += 2 * (candidate - self.bucket_start)
        return False

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def rules_out(self, state: Index, other: Index) -> cython.bint:
        """Whether `state` dominates `other`, however the rest of the graph is partitioned."""
        extra_cut: Weight = self.cut[state] - self.cut[other]
        allowed: cython.double = -self.margin - self.multiplier * extra_cut
        if extra_cut <= 0:
            allowed = max(allowed, 0.0)
        excess: cython.double = self.pairs[state] - self.pairs[other]
        if self.relative_error:
            excess = self.most_excess(self.pairs[state], self.pairs[other], state, other, 0)
        part: Index
        for part in range(self.width):
            if excess > allowed:
                return False
            # A heavier part costs more for each unit of mass that may yet join it.
            mine: cython.double = self.masses[state, part]
            theirs: cython.double = self.masses[other, part]
            joining: cython.double = min(self.outside, self.knee - (mine + theirs) / 2)
            heavier: cython.double = mine - theirs
            if self.relative_error:
                heavier = self.most_excess(mine, theirs, state, other, 1 + part)
                joining += self.relative_error * self.knee
            excess += 2 * max(heavier, 0.0) * joining
        return excess <= allowed

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def most_excess(
        self, mine: cython.double, theirs: cython.double, state: Index, other: Index, column: Index
    ) -> cython.double:
        """The most by which one inexact value can exceed another."""
        if self.fingerprints[state, column] == self.fingerprints[other, column]:
            return 0
        return mine - theirs + self.relative_error * (mine + theirs)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def relocate(self, state: Index, slot: Index) -> cython.void:
        if state == slot:
            return
        part: Index
        for part in range(self.width):
            self.masses[slot, part] = self.masses[state, part]
        for part in range(self.fingerprints.shape[1]):
            self.fingerprints[slot, part] = self.fingerprints[state, part]
        self.cut[slot], self.pairs[slot] = self.cut[state], self.pairs[state]
        self.parents[slot, 0], self.parents[slot, 1] = (
            self.parents[state, 0],
            self.parents[state, 1],
        )

    def grow(self) -> None:
        if self.count >= MOST_STATES:
            raise GaveUp
        self.store([np.concatenate([array, array]) for array in self.arrays])

    def store(self, arrays: list[Array]) -> None:
        self.masses, self.cut, self.pairs, self.fingerprints, self.parents = self.arrays = arrays
