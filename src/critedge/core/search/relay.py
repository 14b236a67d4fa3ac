"""Several searches for one problem, which take turns and pass their answers on.

Each stage may count by a simpler measure than the problem's, so its answers are recounted here. The
next round always goes to the stage that has used least of its steps. That does not depend on the
effort, so a longer relay passes through every answer of a shorter one.
"""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from critedge.core.model.problem import Problem
from critedge.core.runtime.run import Run
from critedge.core.runtime.steps import StepCounter
from critedge.core.search.loop import Found, Strategy
from critedge.core.structures.arrays import IndexArray

# A stage drops out if, after this share of its steps, it does less than this share of the damage.
_TRIAL_SHARE, _PROMISE = 0.15, 0.8


class Stage(Strategy[Found]):
    @abstractmethod
    def removal(self) -> IndexArray:
        """Its best answer, which is within the budget."""

    @abstractmethod
    def adopt(self, removed: IndexArray) -> None:
        """Take in an answer of another stage."""


@dataclass
class _Entry:
    stage: Stage[Any]
    steps_per_effort: float
    #: The steps that the stage had spent before its first round.
    setup_steps: int
    rounds_combined: int = 0
    #: Its last answer, and the most damage that any of its own has done.
    removed: bytes = b"?"
    damage: int = 0
    has_dropped_out: bool = False

    @property
    def progress(self) -> float:
        """Rounds that are under way are taken to cost as much as the others did."""
        spent = self.stage.counter.steps - self.setup_steps
        return spent * self.stage.rounds / max(self.rounds_combined, 1) / self.steps_per_effort


class Relay(Strategy[tuple[Any, int]]):
    def __init__(self, problem: Problem, run: Run, start: IndexArray, floor: int) -> None:
        """It ends early if an answer leaves no more than `floor`."""
        super().__init__(None, run)
        self.network, self.floor = problem.network, floor
        self.best, self.rank = start, self.network.rank(start)
        self._entries: list[_Entry] = []
        self._turns: dict[int, _Entry] = {}

    def add(self, stage: Stage[Any], share: float = 1.0) -> None:
        """The stage gets a `share` of the steps that it would have on its own."""
        entry = _Entry(stage, share * stage.steps_per_effort(), stage.counter.steps)
        self._entries.append(entry)
        self._pass_on(entry)

    @property
    def has_done_harm(self) -> bool:
        return self.rank[0] < self.network.initial_connectivity

    def is_settled(self) -> bool:
        return self.rank[0] <= self.floor or not self._active()

    def steps_per_effort(self) -> float:
        """A stage that has dropped out counts for what it has used."""
        return sum(
            entry.steps_per_effort * (min(entry.progress, 1) if entry.has_dropped_out else 1)
            for entry in self._entries
        )

    def round_steps(self) -> float:
        return min(entry.stage.round_steps() for entry in self._entries)

    def explorers(self, round_number: int) -> list[Callable[[StepCounter], tuple[Any, int]]]:
        entry = min(self._active(), key=lambda each: (each.progress, each.stage.rounds))
        self._turns[round_number] = entry
        entry.stage.rounds += 1
        return [partial(_counted, each) for each in entry.stage.explorers(entry.stage.rounds)]

    def combine(self, found: Sequence[tuple[Any, int]], round_number: int) -> None:
        entry, (results, steps) = self._turns.pop(round_number), zip(*found, strict=True)
        entry.stage.counter.spend(sum(steps))
        entry.rounds_combined += 1
        before = self._steps_of_stages()
        entry.stage.combine(results, entry.rounds_combined)
        self._pass_on(entry)
        self.counter.spend(self._steps_of_stages() - before)
        is_behind = entry.damage < _PROMISE * (self.network.initial_connectivity - self.rank[0])
        is_tried = entry.progress > _TRIAL_SHARE
        entry.has_dropped_out |= entry.stage.is_settled() or (is_behind and is_tried)

    def _active(self) -> list[_Entry]:
        return [entry for entry in self._entries if not entry.has_dropped_out]

    def _steps_of_stages(self) -> int:
        return sum(entry.stage.counter.steps for entry in self._entries)

    def _pass_on(self, entry: _Entry) -> None:
        """If the stage has a new best of all, offer that to the others, who may improve on it."""
        if (removed := entry.stage.removal()).tobytes() == entry.removed:
            return
        entry.removed, rank = removed.tobytes(), self.network.rank(removed)
        entry.damage = max(entry.damage, self.network.initial_connectivity - rank[0])
        if rank >= self.rank:
            return
        self.best, self.rank = removed, rank
        for other in self._entries:
            if other is not entry and not self.run.expired():
                other.stage.adopt(self.best)
                self._pass_on(other)


def _counted(explore: Callable[[StepCounter], Any], counter: StepCounter) -> tuple[Any, int]:
    return explore(counter), counter.steps
