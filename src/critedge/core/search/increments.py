"""What each further failure would add to the loss, after each of many sets of failures.

An expected loss is a sum of such increments. Most of them are the same as in the intact network, so
only those that differ are passed on. The elements that may fail are called *things* here, and are
numbered from 0. Amounts are floats in the measure's own unit.
"""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from critedge.core.model.network import Network
from critedge.core.model.remains import Remains
from critedge.core.runtime.run import Run
from critedge.core.runtime.steps import StepCounter
from critedge.core.structures.arrays import IndexArray, RealArray, WeightArray, running_sums

# Counting from Python takes about this many of a kernel's steps for each node or edge that it
# visits, and the call itself is worth this many visits.
_STEPS_PER_VISIT, _VISITS_PER_CALL = 20, 2000


class Draws(NamedTuple):
    """Set ``i`` of failures is ``things[start[i]:start[i + 1]]``, in which a thing may repeat."""

    start: WeightArray
    things: IndexArray
    #: For each set, the one further thing to try, where not all can be.
    last: IndexArray | None = None

    @classmethod
    def of(cls, sizes: Any, things: Any, last: IndexArray | None = None) -> "Draws":
        return cls(running_sums(np.asarray(sizes, np.int64)), np.asarray(things, np.int32), last)

    @property
    def size(self) -> int:
        return len(self.start) - 1

    def row(self, index: int) -> IndexArray:
        return self.things[self.start[index] : self.start[index + 1]]


NOTHING_FAILED = Draws.of([0], [])


class Changes(NamedTuple):
    #: What each set of failures loses.
    losses: RealArray
    #: Each increment that differs from the thing's own, with its set and its thing.
    rows: IndexArray
    things: IndexArray
    increments: RealArray


class Increments(ABC):
    #: Whether all the increments of a set can be had for about the price of counting it.
    is_quick: bool
    #: What each thing adds if it is the only one to fail.
    singles: RealArray

    def __init__(self, network: Network, elements: IndexArray, given: IndexArray) -> None:
        """The things are these `elements`. Those that are `given` fail along with every set."""
        self.network, self.elements, self.given = network, elements, given

    @abstractmethod
    def losses(self, draws: Draws, counter: StepCounter) -> RealArray: ...

    @abstractmethod
    def changes(self, draws: Draws, counter: StepCounter) -> Changes: ...

    @abstractmethod
    def node_losses(self, draws: Draws, weights: RealArray, counter: StepCounter) -> RealArray:
        """The weighted sum, over the sets, of the share that each node loses."""

    @abstractmethod
    def node_increments(
        self, draws: Draws, weights: RealArray, of_things: RealArray, counter: StepCounter
    ) -> tuple[RealArray, RealArray]:
        """The same for what further things add, each weighted by its set and by itself.

        It may leave out a thing that adds what it adds alone, so it also returns the total weight
        that each thing has had. After `NOTHING_FAILED`, none is left out.
        """


class ScannedIncrements(Increments):
    """Those of a compiled `Scanner`, of which each thread gets its own."""

    is_quick = True

    def __init__(
        self,
        network: Network,
        elements: IndexArray,
        given: IndexArray,
        new_scanner: Callable[[], Any],
        run: Run,
    ) -> None:
        super().__init__(network, elements, given)
        self._new_scanner, self._own = new_scanner, threading.local()
        self._own.scanner = self._first = new_scanner()
        self.singles = self._first.prepare(run.counter())

    def losses(self, draws: Draws, counter: StepCounter) -> RealArray:
        return self._scanner.losses(draws.start, draws.things, counter)

    def changes(self, draws: Draws, counter: StepCounter) -> Changes:
        return Changes(*self._scanner.changes(draws.start, draws.things, counter))

    def node_losses(self, draws: Draws, weights: RealArray, counter: StepCounter) -> RealArray:
        return self._scanner.node_losses(draws.start, draws.things, weights, counter)

    def node_increments(
        self, draws: Draws, weights: RealArray, of_things: RealArray, counter: StepCounter
    ) -> tuple[RealArray, RealArray]:
        return self._scanner.node_increments(draws.start, draws.things, weights, of_things, counter)

    @property
    def _scanner(self) -> Any:
        if not hasattr(self._own, "scanner"):
            self._own.scanner = self._new_scanner()
            self._own.scanner.prepare_like(self._first)
        return self._own.scanner


class CountedIncrements(Increments):
    """Those of any measure, by counting one removal at a time."""

    is_quick = False

    def __init__(self, network: Network, elements: IndexArray, given: IndexArray, run: Run) -> None:
        super().__init__(network, elements, given)
        self._run = replace(run, deadline=np.inf)  # half a batch would be no fair sample
        self._steps = steps_per_count(network)

    @cached_property
    def singles(self) -> RealArray:  # type: ignore[override]
        count = len(self.elements)
        losses = self.losses(Draws.of([0] + [1] * count, range(count)), self._run.counter())
        return self._without_noise(losses[1:] - losses[0])

    def losses(self, draws: Draws, counter: StepCounter) -> RealArray:
        network = self.network
        counter.spend(self._steps * draws.size)
        lefts = network.measure.left_in_each(self._remains(draws), self._run)
        lost = ((network.initial_connectivity - left) * network.measure.unit for left in lefts)
        return self._without_noise(np.fromiter(map(float, lost), float, draws.size))

    def changes(self, draws: Draws, counter: StepCounter) -> Changes:
        rows, things, longer = self._extended(draws)
        losses = self.losses(draws, counter)
        increments = self.losses(longer, counter) - losses[rows]
        differs = self._without_noise(increments - self.singles[things]) != 0
        return Changes(losses, rows[differs], things[differs], increments[differs])

    def node_losses(self, draws: Draws, weights: RealArray, counter: StepCounter) -> RealArray:
        network, intact = self.network, self.network.remains()
        counter.spend(self._steps * draws.size)
        sums = np.zeros(network.node_count)
        for remains, weight in zip(self._remains(draws), weights.tolist(), strict=True):
            sums += weight * network.measure.node_losses(remains, intact) if weight else 0
        return sums

    def node_increments(
        self, draws: Draws, weights: RealArray, of_things: RealArray, counter: StepCounter
    ) -> tuple[RealArray, RealArray]:
        rows, things, longer = self._extended(draws)
        both = weights[rows] * of_things[things]
        before = self.node_losses(
            draws, np.bincount(rows, both, draws.size).astype(np.float64), counter
        )
        used = np.bincount(things, both, len(of_things)).astype(np.float64)
        return self.node_losses(longer, both, counter) - before, used

    def _remains(self, draws: Draws) -> Iterator[Remains]:
        for index in range(draws.size):
            yield self.network.remains(np.union1d(self.given, self.elements[draws.row(index)]))

    def _extended(self, draws: Draws) -> tuple[IndexArray, IndexArray, Draws]:
        """Each set with its last thing or, if there is none, with each further one."""
        count, sizes = len(self.elements), np.diff(draws.start)
        if draws.last is None:
            rows, things = np.divmod(np.arange(draws.size * count), count)
        else:
            rows, things = np.arange(draws.size), draws.last
        failed = np.arange(draws.size).repeat(sizes) * count + draws.things
        is_further = ~np.isin(rows * count + things, failed)
        rows, things = rows[is_further].astype(np.int32), things[is_further].astype(np.int32)
        start = running_sums(sizes[rows])
        places = np.arange(start[-1]) + (draws.start[rows] - start[:-1]).repeat(sizes[rows])
        longer = np.insert(draws.things[places], start[1:], things)
        return rows, things, Draws.of(sizes[rows] + 1, longer)

    def _without_noise(self, amounts: RealArray) -> RealArray:
        measure = self.network.measure
        noise = max(
            float(measure.tolerance * measure.unit), 4 * np.spacing(abs(amounts).max(initial=0))
        )
        return np.where(abs(amounts) > noise, amounts, 0.0)


class RecountedIncrements(CountedIncrements):
    """Counted by a compiled scanner, which can take the things out but cannot scan them all."""

    def __init__(self, scanned: ScannedIncrements, run: Run) -> None:
        super().__init__(scanned.network, scanned.elements, scanned.given, run)
        self._scanned = scanned

    def losses(self, draws: Draws, counter: StepCounter) -> RealArray:
        return self._scanned.losses(draws, counter)

    def node_losses(self, draws: Draws, weights: RealArray, counter: StepCounter) -> RealArray:
        return self._scanned.node_losses(draws, weights, counter)


def steps_per_count(network: Network) -> int:
    return int(_STEPS_PER_VISIT * (network.measure.work(network.first_node) + _VISITS_PER_CALL))
