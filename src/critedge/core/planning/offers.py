"""What money can buy: elements to harden, and links to build."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from critedge.core.model.budget import Budget
from critedge.core.model.exact import exact_sum
from critedge.core.model.network import Network, add_up
from critedge.core.structures.arrays import Array, IndexArray, Mask, RealArray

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

    @cached_property
    def real_prices(self) -> RealArray:
        return self.prices.astype(np.float64)

    def price(self, plan: Iterable[int]) -> float:
        return add_up(self.prices[list(plan)])

    def fits(self, plan: Iterable[int]) -> bool:
        return self.money.covers(exact_sum(self.prices[list(plan)]))

    def flags(self, plan: Iterable[int]) -> Mask:
        flags = np.zeros(len(self.prices), bool)
        flags[plan if isinstance(plan, np.ndarray) else list(plan)] = True
        return flags

    def hardened(self, plan: Iterable[int]) -> Network:
        """With every candidate still in it."""
        return self.network.protecting(self.flags(plan) & ~self.is_new)

    def carried_out(self, plan: Iterable[int]) -> tuple[Network, IndexArray]:
        """The network under a plan, and what each of its elements is here."""
        is_there = ~self.is_new | self.flags(plan)
        return self.hardened(plan).keeping(is_there[: self.network.first_node])
