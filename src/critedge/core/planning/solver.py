"""Run a method on a network, and hold its answer to the budget in exact arithmetic."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from critedge.core.engines import engine_for, method_for
from critedge.core.model.budget import Budget
from critedge.core.model.exact import exact_sum
from critedge.core.model.network import Network
from critedge.core.model.problem import Answer, Problem
from critedge.core.runtime.run import Run
from critedge.core.structures.arrays import IndexArray

# With a time limit and a bound to prove, the method gets this share of the time.
_METHOD_SHARE = 0.3
# However long it takes to check the graph, this share of a time limit is left afterwards.
_LEAST_SHARE = 0.5


@dataclass(frozen=True)
class Solver:
    """A method, and the resources that it may use."""

    method: str
    certify: bool
    run: Run

    @property
    def proves(self) -> bool:
        """Whether every answer must come with a bound."""
        return self.certify or self.method == "exact"

    def solve(self, network: Network, budget: Budget, hints: Sequence[IndexArray] = ()) -> Answer:
        problem = Problem.pose(network, budget, hints)
        needs_bound = self.certify and self.method != "exact"
        run = self.run.portion(_METHOD_SHARE) if needs_bound else self.run
        answer = method_for(self.method, network)(problem, run)
        if not problem.fits(answer.removed):
            answer = replace(answer, removed=self._solve_cautiously(network, budget))
        if answer.lower_bound is None:
            answer = problem.proving(answer)
        if needs_bound and not answer.is_proven(network):
            reached = network.connectivity(answer.removed)
            bound = engine_for(network).bound(problem, self.run, reached)
            answer = replace(answer, lower_bound=bound)
        return answer

    def for_step(self, time_share: float, effort_share: float = 1.0) -> Self:
        """The solver for one of several solves that share this one's time and progress bar."""
        run = self.run.portion(time_share)
        return replace(self, run=replace(run, effort=effort_share * run.effort, bar=None))

    def after_setup(self) -> Self:
        """Checking a large graph must not use up a short time limit, or nothing would be found."""
        run = self.run
        least = time.monotonic() + _LEAST_SHARE * (run.deadline - run.started)
        return replace(self, run=replace(run, deadline=max(run.deadline, least)))

    def uncertified(self) -> Self:
        return replace(self, certify=False)

    def _solve_cautiously(self, network: Network, budget: Budget) -> IndexArray:
        """For an answer that fits only in units that were rounded down.

        Round them up, and then spend what that has left.
        """
        problem = Problem.pose(network, budget, cautious=True)
        removed = method_for(self.method, network)(problem, self.run).removed
        if not (spent := exact_sum(network.weights[removed])):
            return removed
        weights = network.weights.copy()
        weights[removed] = 0
        rest = replace(budget, allowance=budget.allowance - spent)
        return self.uncertified().solve(replace(network, weights=weights), rest).removed
