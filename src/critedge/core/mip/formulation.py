"""What the integer programs share: the budget, and the way from HiGHS's floats to a proof."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from critedge.core.model.problem import Problem
from critedge.core.runtime.run import Run
from critedge.core.structures.arrays import IndexArray, RealArray

#: In steps of the objective: the most that spending adds, to break ties, and that HiGHS is off by.
TIE_BREAK, SOLVER_ERROR = 0.5, 0.1
# Weights round down to this share of the budget, since HiGHS copes badly with a wider range.
_WEIGHT_GRAIN, _BUDGET_SLACK = 2.0**-26, 1e-9
_MOST_SOLVES = 20


class Program(ABC):
    """Its variables are the edges of `Graph.edges`, which say that they fail, and then others.

    Answers are partitions of the reduced graph.
    """

    def __init__(self, problem: Problem, other_count: int) -> None:
        self.problem, self.graph, self.other_count = problem, problem.reduction.graph, other_count
        self.tails, self.heads, weights = self.graph.edges()
        self.spending = weights / (problem.limit + 1)
        grains = np.floor(self.spending / _WEIGHT_GRAIN) * _WEIGHT_GRAIN
        most = problem.limit / (problem.limit + 1) + _BUDGET_SLACK
        self.rows: list[tuple[Any, Any, float]] = [(self.row(edges=grains), -np.inf, most)]

    @abstractmethod
    def solve(self, known: IndexArray, run: Run) -> tuple[IndexArray | None, int, bool]:
        """What HiGHS finds, a bound on all answers not excluded, and whether it finished."""

    @abstractmethod
    def exclude_no_better(self, labels: IndexArray) -> None:
        """Rule out this answer, and any others that cannot do more damage."""

    def exclude_overspending(self, labels: IndexArray) -> None:
        cut = labels[self.tails] != labels[self.heads]
        self.rows.append((self.row(edges=cut), -np.inf, cut.sum() - 1))

    def row(self, edges: Any = 0, others: Any = 0) -> RealArray:
        """A value for every variable."""
        row = np.empty(len(self.tails) + self.other_count)
        row[: len(self.tails)], row[len(self.tails) :] = edges, others
        return row


def solve_program(program: Program, known: IndexArray, run: Run) -> tuple[IndexArray, int]:
    """The best partition known afterwards, and a bound on the connectivity.

    HiGHS's tolerances only ever let in more answers or value them lower, so its bound holds.
    An answer that it gets wrong, or cannot tell from the best, is recounted exactly and then
    ruled out, until nothing is left that could be better.
    """
    problem, bound = program.problem, 0
    if not problem.fits(problem.edges_between(known)):  # only rounded units let it fit
        known = np.zeros_like(known)
    for _ in range(_MOST_SOLVES):
        found, proven, is_finished = program.solve(known, run)
        if found is not None and problem.fits(problem.edges_between(found)):
            known = min(known, found, key=problem.rank)
            program.exclude_no_better(found)
        elif found is not None and problem.rank(found)[1] and not problem.has_rounded_edges_away:
            program.exclude_overspending(found)
        else:
            is_finished = False
        reached = problem.connectivity(known)
        bound = min(max(bound, proven), reached)
        if bound == reached or not is_finished:
            break
    return known, bound
