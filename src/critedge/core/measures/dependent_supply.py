"""Supply of which some cannot keep an island alive, such as that of a solar inverter.

A dependent supply counts only while its node is *live*: connected to a node with supply of its own.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from critedge.core.measures.limited_supply import LimitedSupply
from critedge.core.measures.served import SUPPLY, FlowModel, ServedDemand
from critedge.core.measures.supply import Supply
from critedge.core.model.exact import narrowed
from critedge.core.model.measure import Shortage
from critedge.core.model.remains import Remains
from critedge.core.structures.arrays import IndexArray, Mask, indices_of


class DependentSupply(ServedDemand):
    def __init__(
        self, all_supply: Supply | LimitedSupply, is_independent: Mask, is_closed: Mask
    ) -> None:
        """`all_supply` counts each supply as if it could stand alone.

        An edge that `is_closed` carries nothing either way, and so keeps nothing live.
        """
        self._all_supply, self._is_independent, self._is_closed = (
            all_supply,
            is_independent,
            is_closed,
        )
        self.node_count, self.unit = all_supply.node_count, all_supply.unit
        self.is_whole, self.loads = all_supply.is_whole, all_supply.loads
        self.demand, self.infinite = all_supply.demand, all_supply.infinite
        self._dependents = np.setdiff1d(self.sources(), indices_of(is_independent))

    def left_in(self, remains: Remains) -> int:
        return self._all_supply.left_in(self._without_dead_supply(remains))

    def shortage(self, remains: Remains) -> Shortage:
        return self._all_supply.shortage(self._without_dead_supply(remains))

    def after(self, remains: Remains) -> Self:
        is_independent, is_closed = self._still_independent(remains), self._is_closed[remains.kept]
        return type(self)(self._all_supply.after(remains), is_independent, is_closed)

    def guides(self) -> Sequence[Supply]:
        """Apart from the limits, the true count lies between these two."""
        unlimited = self._all_supply.guides()[0]
        return unlimited, unlimited.without_supply_at(self._dependents)

    def in_one_layer(self) -> ServedDemand:
        return self._all_supply

    def flow_model(self, tails: IndexArray, heads: IndexArray) -> FlowModel:
        """A second layer has no demand and no limits, and endless supply at the independent nodes.

        A dependent node draws its supply from its own copy there, which has any only if it is live.
        """
        first, count = self._all_supply.flow_model(tails, heads), np.int32(self.node_count)
        dependents, room = self._dependents, self.infinite * 4 * (len(tails) + self.node_count)
        loads = narrowed(np.r_[first.loads, 0 * first.loads], room)
        drawn = np.c_[loads[dependents, SUPPLY], 0 * dependents]
        loads[dependents, SUPPLY] = 0
        loads[count + indices_of(self._is_independent), SUPPLY] = self.infinite
        capacities = narrowed(np.r_[first.capacities, 0 * first.capacities, drawn], room)
        capacities[len(tails) + indices_of(~self._is_closed)] = self.infinite
        ends = (
            np.r_[tails, count + tails, count + dependents],
            np.r_[heads, count + heads, dependents],
        )
        return FlowModel(loads, *ends, capacities, layers=2)

    def short_in_model(self, remains: Remains) -> Mask:
        return np.r_[self.shortage(remains).nodes, ~self._is_live(remains)]

    def could_help(self, remains: Remains, tails: IndexArray, heads: IndexArray) -> Mask:
        is_live = self._is_live(remains)
        return super().could_help(remains, tails, heads) | (is_live[tails] != is_live[heads])

    def _still_independent(self, remains: Remains) -> Mask:
        is_independent = self._is_independent.copy()
        is_independent[remains.failed] = False
        return is_independent

    def _is_live(self, remains: Remains) -> Mask:
        if self._is_closed.any():
            remains = replace(remains, kept=remains.kept & ~self._is_closed)
        return (np.bincount(remains.labels, self._still_independent(remains)) > 0)[remains.labels]

    def _without_dead_supply(self, remains: Remains) -> Remains:
        """Supply is lost at a dead node, just as it is at a failed one."""
        return remains.with_failed(self._dependents[~self._is_live(remains)[self._dependents]])
