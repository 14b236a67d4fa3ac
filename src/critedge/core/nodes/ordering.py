"""Failures of a few elements in exact order of damage, from the floats of `VertexBranching`."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from critedge.core.model.problem import Problem
from critedge.core.nodes.branching import VertexBranching
from critedge.core.nodes.tuning import BRANCHING
from critedge.core.nodes.vertices import Vertices
from critedge.core.runtime.run import Run
from critedge.core.structures.arrays import Array, IndexArray, Mask, RealArray, indices_of

# Each region to avoid takes a number per vertex. The first so many are always avoided, and further
# ones while all take this many numbers at most.
_FEWEST_AVOIDED, _MOST_AVOIDED_CELLS = 24, 2**24
# ``exp`` overflows a little above this.
_LARGEST_LOGARITHM = 700
# What an exact recount costs.
_RECOUNT_PASSES = 4


def elements_bought(vertices: Vertices) -> int:
    return int(np.sort(vertices.costs).cumsum().searchsorted(vertices.limit, "right"))


def choices(vertices: Vertices) -> float:
    """About how many failures there are, or infinity."""
    count = len(vertices.costs)
    size = min(elements_bought(vertices), count // 2)
    logarithm = math.lgamma(count + 1) - math.lgamma(size + 1) - math.lgamma(count - size + 1)
    return math.exp(logarithm) if logarithm < _LARGEST_LOGARITHM else math.inf


def steps_for(vertices: Vertices, size: int, effort: float) -> float:
    """The steps that failures of up to `size` elements are worth. It may be 0."""
    effort = min(effort, BRANCHING.most_effort)
    if size <= BRANCHING.most_proven:
        is_large = size > 1 and np.count_nonzero(vertices.counts) > BRANCHING.most_proven_nodes
        return (BRANCHING.large_proving_steps if is_large else BRANCHING.proving_steps) * effort
    is_hopeless = choices(vertices) > BRANCHING.hopeful_choices
    return 0 if is_hopeless else BRANCHING.trial_steps * effort


@dataclass(frozen=True)
class RankedFailure:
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
        self.node_counts: list[Array] = [is_loaded if overlap is None else vertices.counts]
        self.relative, self.absolute = vertices.rounding
        #: Whether nothing worse than the last failure yielded can have been missed.
        self.is_complete = vertices.has_all_loads
        self._misses = 0

    def avoid(self, region: Mask) -> None:
        """From now on, most spots that overlap these vertices too much are skipped."""
        self._misses = 0
        if len(self.node_counts) <= max(_FEWEST_AVOIDED, _MOST_AVOIDED_CELLS // len(region)):
            self.node_counts.append(self.vertices.counts * region)

    def __iter__(self) -> Iterator[RankedFailure]:
        """Branch for the worst few, yield them, and branch again if more are wanted."""
        wanted, seen = BRANCHING.first_kept, set[tuple[int, ...]]()
        while self.size and len(self.vertices.costs):
            regions, self._misses = len(self.node_counts), 0
            branching = VertexBranching(
                self.vertices, np.column_stack(self.node_counts), self.overlap, wanted, self.counter
            )
            rows, values, costs, has_ended = branching.run(
                self.size, self.steps - self.counter.steps
            )
            self.is_complete &= has_ended
            is_last = len(rows) < wanted or not has_ended or wanted >= BRANCHING.most_kept
            order = np.lexsort((costs, values))
            ties = np.split(order, self._gaps(values[order]) + 1)
            for number, tie in enumerate(ties, 1):
                # With rounding, a failure that was not kept may belong among the last ties.
                if len(rows) == wanted and number == len(ties) and (self.relative or self.absolute):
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
                if (
                    self._misses > BRANCHING.patience
                    and len(self.node_counts) > regions
                    and has_ended
                ):
                    break
            else:
                if is_last:
                    self.is_complete &= len(rows) < wanted
                    return
            if len(self.node_counts) == regions:  # the same branching would find nothing new
                wanted *= BRANCHING.kept_growth

    def _gaps(self, values: RealArray) -> IndexArray:
        """Where rising values are far enough apart for their order to be sure."""
        error = self.relative * values[1:] + self.absolute
        return indices_of((np.diff(values) > error) | (not self.relative and not self.absolute))

    def _counted(self, owners: tuple[int, ...]) -> RankedFailure:
        failed = np.zeros(len(self.vertices.costs), bool)
        failed[list(owners)] = True
        self.counter.spend(_RECOUNT_PASSES * self.vertices.graph.size)
        connectivity = self.network.connectivity(np.r_[self.vertices.removal(failed), self.given])
        return RankedFailure(connectivity, int(self.vertices.costs[failed].sum()), failed)
