"""Proofs for a few failures by branching, carried over to exact arithmetic."""

import math
from fractions import Fraction

import numpy as np

from critedge.core.model.problem import Answer, Problem
from critedge.core.pairs.branching import EdgeBranching
from critedge.core.pairs.tuning import BRANCHING
from critedge.core.runtime.run import Run
from critedge.core.structures.arrays import IndexArray
from critedge.core.structures.graph import connect

# A count is off by this share of all pairs for each node that is added up, and for the loads.
_ROUNDING, _LOAD_ROUNDINGS = 2.0**-50, 4096
_MOST_WHOLE_ERROR = 0.25


def most_bought(problem: Problem) -> int:
    weights = np.sort(problem.reduction.graph.edges()[2])
    return int(weights.cumsum().searchsorted(problem.limit, "right"))


class FewFailures:
    """The best removal that is known, and a bound."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.graph = problem, (graph := problem.reduction.graph)
        self.labels = np.zeros(graph.node_count, np.int32)
        self.intact = self.left = problem.connectivity(self.labels)
        self.bound = problem.reduction.least_connectivity
        #: One unordered pair of the graph's masses, in the units of the measure.
        self._unit = 2 * problem.reduction.scale**2
        self._error = (
            _ROUNDING * (graph.node_count + _LOAD_ROUNDINGS) * float(np.sum(graph.mass)) ** 2
        )
        # With whole masses and a small error, a better removal parts a whole pair more.
        is_whole = problem.reduction.scale == 1 and self._error < _MOST_WHOLE_ERROR
        self._step = 1.0 if is_whole else 0.0
        self._branching = None
        if count := most_bought(problem):
            self._branching = EdgeBranching(graph, count, self._error, self._step, run.counter())
        else:
            self.bound = self.intact

    @property
    def is_proven(self) -> bool:
        return self.bound >= self.left

    def answer(self) -> Answer:
        return Answer(self.problem.edges_between(self.labels), min(self.bound, self.left))

    def consider(self, labels: IndexArray) -> int:
        """Keep a partition if it is the best so far, and return what it leaves."""
        left, cost = self.problem.rank(labels)
        is_better = (left, cost) < (self.left, self.graph.cut_weight(self.labels))
        if is_better and self.problem.fits(self.problem.edges_between(labels)):
            self.labels, self.left = labels, left
        return left

    def prove(self, steps: float, reached: int | None = None) -> None:
        """Try to prove that nothing leaves less than `reached`, by default the best known."""
        if (reached := self.left if reached is None else reached) > self.bound:
            self.bound = max(self.bound, self._least_left(self.problem.limit, reached, steps))

    def economise(self, steps: float) -> None:
        """Look for a cheaper removal that does as much."""
        cost = self.problem.limit + 1
        while self.is_proven and cost > (cost := self.graph.cut_weight(self.labels)) > 0:
            self._least_left(cost - 1, self.left + 1, steps)

    def _least_left(self, budget: int, reached: int, steps: float) -> int:
        """A bound, up to `reached`, on what any removal within `budget` leaves."""
        assert self._branching is not None
        damage = self.intact - reached
        found = self._branching.worst(
            budget, damage // self._unit if self._step else damage / self._unit, steps
        )
        most = max((parted for parted, _ in found.records), default=0)
        for parted, edges in found.records:
            if parted >= most - 2 * self._error:
                reached = min(reached, self.consider(self._partition(edges)))
        if found.unexplored:
            most_parted = Fraction(found.unexplored + self._error)
            reached = min(reached, self.intact - 2 * math.floor(most_parted * self._unit / 2))
        return reached

    def tighten(self, steps: float, reached: int) -> None:
        """A proof if there are steps for one, and else the best bound that bisection finds."""
        self.prove(steps / 2, reached)
        for _ in range(BRANCHING.weaker_bounds):
            if self.bound >= (reached := min(reached, self.left)):
                return
            self.prove(steps / 2 / BRANCHING.weaker_bounds, goal := (self.bound + reached + 1) // 2)
            reached = reached if self.bound >= goal else goal

    def _partition(self, edges: IndexArray) -> IndexArray:
        tails, heads = (np.delete(ends, edges) for ends in self.graph.edges()[:2])
        return connect(self.graph.node_count, tails, heads)
