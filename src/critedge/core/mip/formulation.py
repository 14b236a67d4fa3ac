"""What the integer programs share: the budget, and the way from HiGHS's floats to a proof."""

import math
from abc import ABC, abstractmethod
from fractions import Fraction
from typing import Any

import numpy as np

from critedge.core.mip.highs import MilpResult
from critedge.core.model.problem import Problem
from critedge.core.runtime.run import Run
from critedge.core.structures.arrays import IndexArray, Mask, RealArray, WeightArray

#: Objectives are scaled so that two different values are a step of 1 apart. Spending the whole
#: budget adds the first of these, so that the cheaper answer wins a tie. HiGHS is off by the second
#: at most.
TIE_BREAK, SOLVER_ERROR = 0.5, 0.1
# Weights round down to this share of the budget, since HiGHS copes badly with a wider range.
_WEIGHT_GRAIN, _BUDGET_SLACK = 2.0**-26, 1e-9
# A program is solved again, with its last answer ruled out, up to this many times.
_MOST_SOLVES = 20
#: HiGHS works to 1e-6 absolutely, so all the demand together is scaled to this at most.
MOST_DEMAND = 10**7


class Program(ABC):
    """Its first variables say what fails, each for one of the `weights`. Others follow."""

    def __init__(self, problem: Problem, weights: WeightArray, other_count: int) -> None:
        self.problem, self.other_count = problem, other_count
        self.spending = weights / (problem.limit + 1)
        grains = np.floor(self.spending / _WEIGHT_GRAIN) * _WEIGHT_GRAIN
        most = problem.limit / (problem.limit + 1) + _BUDGET_SLACK
        self.rows: list[tuple[Any, Any, float]] = [(self.row(failures=grains), -np.inf, most)]

    @abstractmethod
    def solve(self, known: IndexArray, run: Run) -> tuple[IndexArray | None, int, bool]:
        """What HiGHS finds, a bound on all answers not excluded, and whether it finished."""

    @abstractmethod
    def exclude_no_better(self, answer: IndexArray) -> None:
        """Rule out this answer, and any others that cannot do more damage."""

    @abstractmethod
    def failing(self, answer: IndexArray) -> Mask:
        """Which of the first variables an answer sets."""

    @abstractmethod
    def removal(self, answer: IndexArray) -> IndexArray: ...

    @abstractmethod
    def rank(self, answer: IndexArray) -> tuple[int, int]:
        """The connectivity that it leaves, and its cost in units."""

    def exclude_overspending(self, answer: IndexArray) -> None:
        fails = self.failing(answer)
        self.rows.append((self.row(failures=fails), -np.inf, fails.sum() - 1))

    def row(self, failures: Any = 0, others: Any = 0) -> RealArray:
        """A value for every variable."""
        row = np.empty(len(self.spending) + self.other_count)
        row[: len(self.spending)], row[len(self.spending) :] = failures, others
        return row


class CutProgram(Program):
    """Answers are partitions of the reduced graph, and what fails are its `Graph.edges`."""

    def __init__(self, problem: Problem, other_count: int) -> None:
        self.graph = problem.reduction.graph
        self.tails, self.heads, weights = self.graph.edges()
        super().__init__(problem, weights, other_count)

    def failing(self, answer: IndexArray) -> Mask:
        return answer[self.tails] != answer[self.heads]

    def removal(self, answer: IndexArray) -> IndexArray:
        return self.problem.edges_between(answer)

    def rank(self, answer: IndexArray) -> tuple[int, int]:
        return self.problem.rank(answer)


def deficit_bound(outcome: MilpResult, step: int) -> int | None:
    """The most that can go unserved, if a program minimised its negative in units of `step`."""
    if outcome.bound == -math.inf:
        return None
    return -math.ceil(Fraction(outcome.bound - TIE_BREAK - SOLVER_ERROR) * step)


def solve_program(program: Program, known: IndexArray, run: Run) -> tuple[IndexArray, int]:
    """The best answer known afterwards, and a bound on the connectivity. All zeros is no failure.

    HiGHS's tolerances only ever let in more answers or value them lower, so its bound holds.
    An answer that it gets wrong, or cannot tell from the best, is recounted exactly and then
    ruled out, until nothing is left that could be better.
    """
    problem, bound = program.problem, 0
    if not problem.fits(program.removal(known)):  # only rounded units let it fit
        known = np.zeros_like(known)
    for _ in range(_MOST_SOLVES):
        found, proven, is_finished = program.solve(known, run)
        if found is not None and problem.fits(program.removal(found)):
            known = min(known, found, key=program.rank)
            program.exclude_no_better(found)
        elif found is not None and program.rank(found)[1] and not problem.has_rounded_edges_away:
            program.exclude_overspending(found)
        else:
            is_finished = False
        reached = program.rank(known)[0]
        bound = min(max(bound, proven), reached)
        if bound == reached or not is_finished:
            break
    return known, bound
