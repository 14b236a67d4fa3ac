"""The budget as a price, which turns the problem into one max-flow.

Let each arc carry no more than the price of shutting it. No set then lacks more than what is unsent
plus the price of the whole budget, so any such flow gives a bound. A set of the flow's nodes is
called a region.
"""

import math
from fractions import Fraction

import numpy as np

from critedge.core.flows.preflow import stranded, unsent
from critedge.core.limits.targets import Targets
from critedge.core.runtime.steps import StepCounter
from critedge.core.structures.arrays import IndexArray, Mask, indices_of

_MOST_FLOWS = 30
# Floats round a capacity, and cannot tell a region from a line, by less than this share.
_ROUNDING = 1e-12


class Pricing:
    def __init__(self, targets: Targets) -> None:
        """Nodes that can fail must be gated, and nothing may be free."""
        self.targets, self.limit = targets, targets.problem.limit
        #: What each arc's failure saves for its charge, and the arcs in that order.
        self.yields = targets.capacity / targets.charge
        order = np.argsort(-self.yields, kind="stable")
        self._falling = -self.yields[order]
        self.ranks = np.full(len(order), -1, np.int32)
        self.ranks[order[: self.count_above(0)]] = np.arange(self.count_above(0))
        #: No removal within the budget leaves more unserved.
        self.most_lack = targets.plenty - 1

    def count_above(self, price: float) -> int:
        """How many arcs are worth shutting at a price."""
        return int(self._falling.searchsorted(-price))

    def bracket(self, counter: StepCounter) -> tuple[float, list[Mask]]:
        """The best price, by Newton's method, and the regions on either side of the budget."""
        beyond, within = (self._line(price, counter) for price in (0.0, self.targets.plenty))
        price = self.targets.plenty / max(self.limit, 1)
        for _ in range(_MOST_FLOWS):
            if counter.expired or not (beyond[1] > self.limit and beyond[0] > within[0]):
                break
            price = (beyond[0] - within[0]) / (beyond[1] - within[1])
            found = self._line(price, counter)
            gain = found[0] - within[0] - price * (found[1] - within[1])
            if gain <= _ROUNDING * beyond[0] or not within[1] < found[1] < beyond[1]:
                break
            within, beyond = (found, beyond) if found[1] <= self.limit else (within, found)
        return price, [within[2], beyond[2]]

    def _line(self, price: float, counter: StepCounter) -> tuple[float, float, Mask]:
        """The best region at a price: what it lacks, what that takes to buy, and its nodes."""
        targets = self.targets
        flow = targets.settled(targets.at_price(price), counter)
        bought = Fraction(price * (1 + _ROUNDING)) * self.limit
        self.most_lack = min(self.most_lack, unsent(flow) + math.floor(bought))
        border = self.border(region := stranded(flow))
        fails = self.yields[border] > price
        lack = targets.mass[region].sum(dtype=float) - targets.capacity[border[~fails]].sum(
            dtype=float
        )
        return lack, targets.charge[border[fails]].sum(), region

    def border(self, region: Mask) -> IndexArray:
        return self.targets.wiring.leaving(region)

    def removal(self, region: Mask, price: float = 0.0, room: float | None = None) -> IndexArray:
        """What fails at a region's border: the most for its cost first, while it beats `price`."""
        targets, units = self.targets, self.targets.problem.units
        room = self.limit if room is None else room
        is_open = np.zeros(len(targets.capacity), bool)
        is_open[self.border(region)] = True
        rows = indices_of(is_open.take(targets.arcs))
        arcs, owners = targets.arcs[rows], targets.owners[rows]
        elements, starts = np.unique(owners, return_index=True)
        ends = np.r_[starts[1:], len(rows)]
        savings = np.bincount(elements.searchsorted(owners), targets.capacity[arcs], len(elements))
        yields, chosen = savings / units[elements], []
        for at in np.argsort(-yields, kind="stable")[: np.count_nonzero(yields > price)].tolist():
            shut = arcs[starts[at] : ends[at]]
            if units[elements[at]] <= room and is_open[shut].any():
                room -= units[elements[at]]
                is_open[shut] = False
                chosen.append(elements[at])
        return np.array(sorted(chosen), np.int32)
