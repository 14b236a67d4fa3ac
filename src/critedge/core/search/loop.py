"""The outer loop of every search: rounds that explore in parallel, and then combine.

No choice depends on the effort, which only says when to stop, so a longer search passes through
every answer of a shorter one. None depends on the threads either.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from critedge.core.runtime.run import Run
from critedge.core.runtime.steps import StepCounter
from critedge.core.runtime.tasks import Task
from critedge.core.search.shared_tuning import EFFORT

Found = TypeVar("Found")

# Calling kernels from Python costs about this many steps, however small the graph.
_CALL_STEPS = 9000


class Measured(Protocol):
    """A graph, as far as the work on it is counted."""

    @property
    def node_count(self) -> int: ...

    @property
    def size(self) -> int: ...


def pass_steps(graph: Measured, passes: int) -> int:
    """The steps to count for a piece of work that reads the graph `passes` times."""
    return passes * graph.size + _CALL_STEPS


def steps_by_size(node_count: int, table: Sequence[tuple[float, float]]) -> int:
    """Interpolate between rows of a node count and its steps, on logarithmic scales."""
    return round(np.exp(np.interp(np.log(node_count), *np.log(table).T)))


class Strategy(ABC, Generic[Found]):
    """What a search does in each round. It keeps its best answer so far."""

    def __init__(self, graph: Any, run: Run) -> None:
        self.graph, self.run, self.counter = graph, run, run.counter()
        self.rounds = 0

    @abstractmethod
    def explorers(self, round_number: int) -> Sequence[Callable[[StepCounter], Found]]:
        """A round's tasks. They run during the round before, so they must share nothing with it."""

    @abstractmethod
    def combine(self, found: Sequence[Found], round_number: int) -> None:
        """Improve the best answer with what the explorers found."""

    def is_settled(self) -> bool:
        """Whether the best answer is known to be the best possible, or very likely is."""
        return False

    def steps_per_effort(self) -> float:
        return max(
            steps_by_size(self.graph.node_count, EFFORT.steps),
            EFFORT.round_passes * self.graph.size,
        )

    def round_steps(self) -> float:
        """What a round is taken to cost until one has been measured."""
        return EFFORT.round_passes * self.graph.size

    def allowance(self) -> float:
        """The steps that the search may take."""
        return (self.run.effort + EFFORT.starting_effort) * self.steps_per_effort()

    def improve(self) -> None:
        run, counter, first = self.run, self.counter, self.counter.steps
        if self.is_settled():
            return
        under_way, round_steps = self._start(), self.round_steps()
        while under_way:
            # The next round explores while this one is combined, so no thread has to wait.
            before, number = counter.steps, self.rounds
            allowed = self.allowance()
            has_steps = before + round_steps < first + allowed
            more = has_steps and not run.expired() and not self.is_settled()
            following = self._start() if more else []
            found, steps = zip(*run.tasks.results(under_way), strict=True)
            counter.spend(sum(steps))
            self.combine(found, number)
            under_way, round_steps = following, counter.steps - before
            run.report("search", (counter.steps - first) / allowed)

    def _start(self) -> list[Task[tuple[Found, int]]]:
        def work(explore: Callable[[StepCounter], Found]) -> tuple[Found, int]:
            counter = self.run.counter()
            return explore(counter), counter.steps

        self.rounds += 1
        return [self.run.tasks.start(partial(work, each)) for each in self.explorers(self.rounds)]
