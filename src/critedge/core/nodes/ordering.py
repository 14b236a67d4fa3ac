"""Failures of a few elements in exact order of damage, from the floats of `VertexBranching`."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from critedge.core.model.problem import Problem
from critedge.core.nodes.branching import VertexBranching
from critedge.core.nodes.vertices import Vertices
from critedge.core.runtime.run import Run
from critedge.core.structures.arrays import Array, IndexArray, Mask, RealArray, indices_of

#: Up to this many failures, the default effort is enough for a proof at 5,000 nodes.
MOST_PROVEN = 2
_PROVING_STEPS, _MOST_EFFORT = 1e10, 5
# A larger network gets a tenth of that, which is enough unless its weak spots are all tiny.
_MOST_PROVEN_NODES = 6000
# More failures get this many steps, if there are not hopelessly many ways to choose them.
_TRYING_STEPS, _STEPS_PER_CHOICE, _MOST_PRUNING = 4e7, 30, 1000
_FIRST_ROOM, _MOST_ROOM = 128, 8192
# After this many failures in a row that an earlier region hides, it is quicker to branch anew.
_PATIENCE = 30
# A region to avoid takes a number per vertex. So this many are, or more up to this many numbers.
_FEWEST_AVOIDED, _MOST_AVOIDED_CELLS = 24, 2**24


def elements_bought(vertices: Vertices) -> int:
    return int(np.sort(vertices.costs).cumsum().searchsorted(vertices.limit, "right"))


def choices(vertices: Vertices) -> float:
    """About how many failures there are, or infinity."""
    count = len(vertices.costs)
    size = min(elements_bought(vertices), count // 2)
    logarithm = math.lgamma(count + 1) - math.lgamma(size + 1) - math.lgamma(count - size + 1)
    return math.exp(logarithm) if logarithm < 700 else math.inf


def steps_for(vertices: Vertices, size: int, effort: float) -> float:
    """The steps that failures of up to `size` elements are worth. It may be 0."""
    effort = min(effort, _MOST_EFFORT)
    if size <= MOST_PROVEN:
        is_large = size > 1 and np.count_nonzero(vertices.counts) > _MOST_PROVEN_NODES
        return (_PROVING_STEPS / 10 if is_large else _PROVING_STEPS) * effort
    is_hopeless = choices(vertices) * _STEPS_PER_CHOICE > _MOST_PRUNING * _TRYING_STEPS
    return 0 if is_hopeless else _TRYING_STEPS * effort


@dataclass(frozen=True)
class Ranked:
    connectivity: int
    cost: int
    failed: Mask


class FailureRanking:
    """Iterates from the worst. With an `overlap` it yields weak spots, and else only the worst."""

    def __init__(
        self,
        problem: Problem,
        vertices: Vertices,
        run: Run,
        size: int,
        steps: float,
        overlap: float | None = None,
        given: Sequence[int] | IndexArray = (),
    ) -> None:
        """The elements `given` are gone from the vertices, and are part of every failure."""
        self.given = np.array(given, np.int32)
        self.network, self.vertices, self.counter = problem.network, vertices, run.counter()
        self.size, self.steps, self.overlap = size, steps, overlap
        is_loaded = (np.asarray(vertices.graph.mass) != 0).astype(np.int32)
        self.tally: list[Array] = [is_loaded if overlap is None else vertices.counts]
        self.relative, self.absolute = vertices.rounding
        #: Whether nothing worse than the last failure yielded can have been missed.
        self.is_complete = vertices.is_faithful
        self._misses = 0

    def avoid(self, region: Mask) -> None:
        """From now on, most spots that overlap these vertices too much are skipped."""
        self._misses = 0
        if len(self.tally) <= max(_FEWEST_AVOIDED, _MOST_AVOIDED_CELLS // len(region)):
            self.tally.append(self.vertices.counts * region)

    def __iter__(self) -> Iterator[Ranked]:
        room, seen = _FIRST_ROOM, set[tuple[int, ...]]()
        while self.size and len(self.vertices.costs):
            regions, self._misses = len(self.tally), 0
            branching = VertexBranching(
                self.vertices, np.column_stack(self.tally), self.overlap, room, self.counter
            )
            rows, values, costs, has_ended = branching.run(
                self.size, self.steps - self.counter.steps
            )
            self.is_complete &= has_ended
            is_last = len(rows) < room or not has_ended or room >= _MOST_ROOM
            order = np.lexsort((costs, values))
            ties = np.split(order, self._gaps(values[order]) + 1)
            for number, tie in enumerate(ties, 1):
                # What was left out for lack of room may belong among the last of those kept.
                if len(rows) == room and number == len(ties) and (self.relative or self.absolute):
                    if not is_last:
                        break
                    self.is_complete = False
                fresh = {tuple(row[row >= 0].tolist()) for row in rows[tie]} - seen
                seen |= fresh
                self._misses += len(fresh)
                yield from sorted(
                    map(self._counted, sorted(fresh)),
                    key=lambda each: (each.connectivity, each.cost),
                )
                if self._misses > _PATIENCE and len(self.tally) > regions and has_ended:
                    break
            else:
                if is_last:
                    self.is_complete &= len(rows) < room
                    return
            room *= 4 if len(self.tally) == regions else 1

    def _gaps(self, values: RealArray) -> IndexArray:
        """Where rising values are far enough apart for their order to be sure."""
        doubt = self.relative * values[1:] + self.absolute
        return indices_of((np.diff(values) > doubt) | (not self.relative and not self.absolute))

    def _counted(self, owners: tuple[int, ...]) -> Ranked:
        failed = np.zeros(len(self.vertices.costs), bool)
        failed[list(owners)] = True
        self.counter.spend(4 * self.vertices.graph.size)
        connectivity = self.network.connectivity(np.r_[self.vertices.removal(failed), self.given])
        return Ranked(connectivity, int(self.vertices.costs[failed].sum()), failed)
