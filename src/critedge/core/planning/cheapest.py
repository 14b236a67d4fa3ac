"""The cheapest way to lose a given share of the connectivity."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from critedge.core.errors import InputError
from critedge.core.model.budget import TOLERANCE, is_amount, parse_percentage, read_budget
from critedge.core.model.measure import share_lost
from critedge.core.model.network import Network
from critedge.core.model.problem import Answer
from critedge.core.planning.solver import Solver
from critedge.core.structures.arrays import IndexArray, indices_of

_EFFORT_SHARE, _TIME_SHARE = 0.25, 0.15
# Bisection ends at this relative width. After it, budgets just under the best cost are tried
# until one fails: a few for a heuristic, and as many as it takes for the exact method.
_PRECISION, _MOST_UNDERCUTS = 0.004, 4
# Float costs closer than this share count as equal.
_UNDERCUT = 1e-9
# With no failure yet to bisect against, the budget falls by this factor.
_DESCENT = 8


def read_loss(loss: Any) -> Fraction:
    share = parse_percentage(loss)
    if share is None and is_amount(loss) and loss <= 1:
        share = Fraction(float(loss))
    if share is None or share > 1:
        raise InputError(f"loss is {loss!r}; it may be a share from 0 to 1, or such as '50%'")
    return share


def cheapest(network: Network, loss: Fraction, solver: Solver) -> Answer:
    """The cheapest removal found that loses `loss`, with a bound at its own cost if asked."""
    bisection = _Bisection(network, loss, solver)
    bisection.narrow()
    bisection.undercut()
    best = bisection.best
    if not solver.proves:
        return Answer(best, bisection.proof)
    final = solver.solve(network, read_budget(network.cost(best), network), [best])
    return Answer(min(final.removed, best, key=network.rank), final.lower_bound)


class _Bisection:
    def __init__(self, network: Network, loss: Fraction, solver: Solver) -> None:
        self.network, self.solver = network, solver
        initial = network.initial_connectivity
        # The tolerance lets 0.1, which as a float is a little more, mean a tenth.
        self.most_left = Fraction(initial) * (1 - loss * (1 - TOLERANCE * (loss < 1)))
        self.best = np.empty(0, np.int32)
        if initial > self.most_left:
            self.best = indices_of(network.can_fail)
            if network.has_only_edges and network.limits is None:
                self.best = indices_of(network.between(network.components(self.best)))
        if (least := network.connectivity(self.best)) > self.most_left:
            raise InputError(
                f"a loss of {float(loss):.2%} is out of reach: what can fail allows "
                f"{share_lost(least, initial):.2%} at most. Ask for less, or protect less"
            )
        self.is_whole = network.weights.dtype == np.uint64
        #: The largest budget that fell short, and its answer.
        self.short: float = 0
        self.nearly: list[IndexArray] = []
        #: The bound that came with `best`, which holds for its own cost too.
        self.proof: int | None = None
        if len(self.best):
            self._try(0, _EFFORT_SHARE)

    def narrow(self) -> None:
        positive = self.network.weights[self.network.weights > 0]
        while not self.solver.run.expired():
            cost = self.network.cost(self.best)
            if cost - self.short <= max(_PRECISION * cost, self.is_whole) or cost <= positive.min():
                return
            middle = math.sqrt(self.short) * math.sqrt(cost) or cost / _DESCENT
            self._try(max(int(middle), self.short + 1) if self.is_whole else middle, _EFFORT_SHARE)
            self.solver.run.report("cheapest cut", self.short / cost)

    def undercut(self) -> None:
        tries = math.inf if self.solver.method == "exact" else _MOST_UNDERCUTS
        while tries and (cost := self.network.cost(self.best)) and not self.solver.run.expired():
            if not self._try(cost - 1 if self.is_whole else cost * (1 - _UNDERCUT), 1.0):
                return
            tries -= 1

    def _try(self, budget: float, effort_share: float) -> bool:
        step = self.solver.uncertified().for_step(_TIME_SHARE, effort_share)
        if step.method == "exact" and effort_share < 1:  # only the last budgets need a proof
            step = replace(step, method="auto", run=step.run.bounded())
        hints = [self.best, *self.nearly]
        answer = step.solve(self.network, read_budget(budget, self.network), hints)
        removed = answer.removed
        if self.network.connectivity(removed) <= self.most_left:
            self.best, self.proof = removed, answer.lower_bound
            return True
        self.short, self.nearly = budget, [removed]
        return False
