"""The search for the worst simulated failure: a beam that follows the flows, and then swaps.

Each round is wider than the last, and what has been simulated is never run again. So more effort
only ever adds rounds.
"""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from critedge.core.model.budget import Budget, affordable
from critedge.core.model.exact import exact_sum
from critedge.simulation.trials import Removal, Trials

# The first round keeps this many removals of each size, and each later one twice as many.
_FIRST_WIDTH = 2
# A removal is extended by this many of its leads, times the root of the width.
_LEADS = 10
# An effort of 1 buys a beam of this width, unless the runs add up to this much work first.
_WIDTH, _WORK, _LEAST_RUNS = 16, 6e7, 100


class Beam:
    def __init__(self, trials: Trials, budget: Budget, given: Removal) -> None:
        """What is `given` has failed already, and costs nothing."""
        self.trials, self.budget, self.given = trials, budget, given
        self.most_runs = trials.run.effort * max(_WORK / trials.simulator.work, _LEAST_RUNS)

    def search(self, proposals: Sequence[Removal]) -> Removal | None:
        """The worst, or None if nothing converged. The first proposal is always simulated."""
        trials = self.trials
        trials.simulate([self.given, *proposals[:1]], stage="simulation")
        self._simulate(proposals)
        for width in (_FIRST_WIDTH << number for number in itertools.count()):
            before = len(trials.known)
            self._grow(width)
            self._swap(width)
            is_exhausted = len(trials.known) == before and width > max(
                before, len(trials.network.weights) ** 2
            )
            if (
                self._is_spent
                or is_exhausted
                or 2 * width > max(_WIDTH * trials.run.effort, _FIRST_WIDTH)
            ):
                break
        return next(iter(self._worst_first(self._known())), None)

    @property
    def _is_spent(self) -> bool:
        return len(self.trials.known) >= self.most_runs or self.trials.run.expired()

    def _simulate(self, removals: Iterable[Removal]) -> None:
        known = self.trials.known
        new = [removal for removal in dict.fromkeys(removals) if removal not in known]
        self.trials.simulate(new[: int(max(min(self.most_runs - len(known), len(new)), 0))])
        self.trials.run.report("simulation", len(known) / self.most_runs)

    def _grow(self, width: int) -> None:
        """Half of the beam has lost most, and half may, since much has had to go another way."""
        known, leads = self.trials.known, self._lead_count(width)
        self._simulate(self._extended(self.given, width * leads // 2))
        for size in itertools.count(len(self.given) + 1):
            level = self._worst_first(each for each in self._known() if len(each) == size)
            if not level or self._is_spent:
                return
            strained = sorted(level, key=lambda each: -known[each].lost - known[each].strain)
            parents = list(dict.fromkeys(itertools.chain(*zip(level, strained, strict=True))))
            self._simulate(
                child for each in parents[:width] for child in self._extended(each, leads)
            )

    def _swap(self, width: int) -> None:
        """Let each failure of the worst few give way to another, while that helps."""
        leaders: list[Removal] = []
        while not self._is_spent and leaders != (
            leaders := self._worst_first(self._known())[: width // 4 + 1]
        ):
            rests = [
                tuple(e for e in each if e != gone)
                for each in leaders
                for gone in each
                if gone not in self.given
            ]
            self._simulate(rests)
            self._simulate(
                child
                for rest in rests
                for child in self._extended(rest, 2 * self._lead_count(width))
            )

    def _lead_count(self, width: int) -> int:
        return int(_LEADS * math.sqrt(width))

    def _extended(self, removal: Removal, count: int) -> Iterator[Removal]:
        if removal not in self.trials.known:
            return iter(())
        weights = self.trials.network.weights
        room = self.budget.allowance - exact_sum(
            weights[np.setdiff1d(removal, self.given).astype(int)]
        )
        leads = self.trials.known[removal].leads
        leads = leads[affordable(weights[leads], Budget(0, room)) & ~np.isin(leads, removal)]
        return (tuple(sorted((*removal, lead))) for lead in leads[:count].tolist())

    def _known(self) -> Iterator[Removal]:
        return (each for each in self.trials.known if set(self.given).issubset(each))

    def _worst_first(self, removals: Iterable[Removal]) -> list[Removal]:
        """Of those that lose the same, the smallest comes first."""
        known, step = self.trials.known, self.trials.simulator.precision * self.trials.demand
        converged = (each for each in removals if not math.isnan(known[each].lost))
        return sorted(
            converged, key=lambda each: (-round(known[each].lost / step), len(each), each)
        )
