"""The Lagrangian relaxation: a price in place of the budget turns the problem into one max-flow.

Let each arc carry no more than the price of shutting it. No set then has a deficit above what is
unsent plus the price of the whole budget, so any such flow gives a bound. At the best price, its
minimum cuts lie on either side of the budget. A set of the flow's nodes is called a region.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from critedge.core.flows.preflow import reached_by_excess, unsent
from critedge.core.runtime.steps import StepCounter
from critedge.core.structures.arrays import IndexArray, Mask, indices_of
from critedge.core.supply.targets import Targets

Region = TypeVar("Region")

_MOST_FLOWS = 40
# Floats round a capacity, and cannot tell a cut from the line through two others, by less than
# this.
_ROUNDING = 1e-12


class Cut(NamedTuple, Generic[Region]):
    """A region, what it costs to fail its border, and its deficit then."""

    region: Region
    cost: float
    deficit: float


def best_price(
    solve: Callable[[float], Cut[Region]],
    within: Cut[Region],
    beyond: Cut[Region],
    limit: int,
    counter: StepCounter,
) -> tuple[float, list[Region]]:
    """Newton's method, from a cut `within` the budget and one `beyond` it.

    Returns the price and the regions that were met, of which the last two bracket the budget.
    """
    price, passed = beyond.deficit / max(beyond.cost, 1), []
    for _ in range(_MOST_FLOWS):
        if counter.expired or beyond.cost <= limit or beyond.deficit <= within.deficit:
            break
        price = (beyond.deficit - within.deficit) / (beyond.cost - within.cost)
        found = solve(price)
        gain = found.deficit - within.deficit - price * (found.cost - within.cost)
        if gain <= _ROUNDING * beyond.deficit or not within.cost < found.cost < beyond.cost:
            passed.append(found.region)
            break
        passed.append(within.region if found.cost <= limit else beyond.region)
        within, beyond = (found, beyond) if found.cost <= limit else (within, found)
    return price, [*passed, within.region, beyond.region]


def price_of_budget(price: float, limit: int) -> Fraction:
    """Rounded up, since the capacities of a flow at this price were rounded too."""
    return Fraction(price * (1 + _ROUNDING)) * limit


class Pricing:
    def __init__(self, targets: Targets) -> None:
        """Nodes that can fail must be split, and nothing may be free."""
        self.targets, self.limit = targets, targets.problem.limit
        #: The capacity that each arc's failure takes away for its charge, and the arcs' ranks by
        #: it.
        self.rates = targets.capacity / targets.charge
        order = np.argsort(-self.rates, kind="stable")
        self._falling = -self.rates[order]
        self.ranks = np.full(len(order), -1, np.int32)
        self.ranks[order[: self.count_above(0)]] = np.arange(self.count_above(0))
        #: No removal within the budget leaves more unserved.
        self.most_deficit = targets.infinite - 1

    def count_above(self, price: float) -> int:
        """How many arcs are worth shutting at a price."""
        return int(self._falling.searchsorted(-price))

    def bracket(self, counter: StepCounter) -> tuple[float, list[Mask]]:
        """The best price, and the regions on either side of the budget."""
        beyond, within = (self._cut(price, counter) for price in (0.0, self.targets.infinite))
        price, met = best_price(
            lambda at: self._cut(at, counter), within, beyond, self.limit, counter
        )
        return price or 1.0, met[-2:]

    def border(self, region: Mask) -> IndexArray:
        return self.targets.arcs.leaving(region)

    def removal(self, region: Mask, price: float = 0.0, spare: float | None = None) -> IndexArray:
        """What fails at a region's border: the most for its cost first, while it beats `price`.

        It costs no more than `spare`, which by default is the whole budget.
        """
        targets, units = self.targets, self.targets.problem.units
        spare = self.limit if spare is None else spare
        is_open = np.zeros(len(targets.capacity), bool)
        is_open[self.border(region)] = True
        rows = indices_of(is_open.take(targets.shut_arcs))
        arcs, owners = targets.shut_arcs[rows], targets.owners[rows]
        elements, starts = np.unique(owners, return_index=True)
        ends = np.r_[starts[1:], len(rows)]
        taken = np.bincount(elements.searchsorted(owners), targets.capacity[arcs], len(elements))
        rates, chosen = taken / units[elements], []
        for at in np.argsort(-rates, kind="stable")[: np.count_nonzero(rates > price)].tolist():
            shut = arcs[starts[at] : ends[at]]
            if units[elements[at]] <= spare and is_open[shut].any():
                spare -= units[elements[at]]
                is_open[shut] = False
                chosen.append(elements[at])
        return np.array(sorted(chosen), np.int32)

    def _cut(self, price: float, counter: StepCounter) -> Cut[Mask]:
        """The best at a price. It lowers `most_deficit`."""
        targets = self.targets
        flow = targets.settled(targets.at_price(price), counter)
        bound = unsent(flow) + math.floor(price_of_budget(price, self.limit))
        self.most_deficit = min(self.most_deficit, bound)
        border = self.border(region := reached_by_excess(flow))
        fails = self.rates[border] > price
        inflow = targets.capacity[border[~fails]].sum(dtype=float)
        deficit = targets.mass[region].sum(dtype=float) - inflow
        return Cut(region, targets.charge[border[fails]].sum(), deficit)
