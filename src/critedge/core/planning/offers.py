"""What money can buy: elements to harden, and links to build."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from critedge.core.model.budget import Budget
from critedge.core.model.exact import exact_sum
from critedge.core.model.network import Network, add_up
from critedge.core.structures.arrays import Array, IndexArray, Mask, RealArray, indices_of

#: The elements that are hardened or built, in order.
Plan = tuple[int, ...]


@dataclass(frozen=True)
class Offers:
    #: With every candidate built. All elements are numbered as they are here.
    network: Network
    #: For each element: whether it is a candidate, whether it can be bought, and for how much.
    is_new: Mask
    is_offered: Mask
    prices: Array
    money: Budget
    #: For each element, the one that is bought to get it. That is itself, unless it is `bundled`.
    leader: IndexArray
    #: The network of the last plan is kept, since each is asked about several times in a row.
    _last: dict[Plan, tuple[Network, IndexArray]] = field(default_factory=dict, init=False)

    @cached_property
    def real_prices(self) -> RealArray:
        return self.prices.astype(np.float64)

    def price(self, plan: Iterable[int]) -> float:
        return add_up(self.prices[list(plan)])

    def fits(self, plan: Iterable[int]) -> bool:
        return self.money.covers(exact_sum(self.prices[list(plan)]))

    def flags(self, plan: Iterable[int]) -> Mask:
        """All that a plan hardens or builds."""
        flags = np.zeros(len(self.prices), bool)
        flags[plan if isinstance(plan, np.ndarray) else list(plan)] = True
        return flags[self.leader]

    def carried_out(self, plan: Plan) -> tuple[Network, IndexArray]:
        """The network under a plan, and what each of its elements is here."""
        if plan not in self._last:
            bought, edges = self.flags(plan), slice(self.network.first_node)
            hardened = self.network.protecting(bought & ~self.is_new)
            network, elements = hardened.keeping((bought | ~self.is_new)[edges])
            self._last.clear()
            self._last[plan] = network.with_groups_weighed(), elements
        return self._last[plan]

    def bundled(self) -> Self:
        """The same offers, with the equally heavy links of each valve segment sold together.

        A segment breaks for as long as its lightest link does, so it is no use to harden just some.
        """
        network, groups = self.network, self.network.groups
        if not (groups.names and groups.in_segment.all()):
            return self
        rows = groups.is_own & (network.breakable & ~self.is_new)[groups.edges]
        edges, owners = groups.edges[rows], groups.owners[rows]
        order = np.lexsort((edges, network.weights[edges], owners))
        edges, owners, weights = edges[order], owners[order], network.weights[edges[order]]
        starts = 1 + indices_of((np.diff(owners) > 0) | (weights[1:] != weights[:-1]))
        leader, prices, is_offered = self.leader.copy(), self.prices.copy(), self.is_offered.copy()
        for bundle in (each for each in np.split(edges, starts) if len(each) > 1):
            leader[bundle], is_offered[bundle] = bundle[0], False
            if self.is_offered[bundle].all() and self.fits(bundle):
                prices[bundle[0]], is_offered[bundle[0]] = self.price(bundle), True
        return replace(self, leader=leader, prices=prices, is_offered=is_offered)
