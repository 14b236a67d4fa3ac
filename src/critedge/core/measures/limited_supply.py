"""The demand that is served where edges have a capacity or a direction.

The flow is computed against its real direction, from demand towards spare supply, so that whatever
cannot be served stays behind as excess.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Self

import numpy as np

from critedge.core.flows.arc_lists import Arcs
from critedge.core.flows.preflow import reached_by_excess, settle
from critedge.core.measures.served import DEMAND, FlowModel, ServedDemand
from critedge.core.measures.supply import Supply, scaled_up
from critedge.core.model.exact import common_unit, narrowed, total, whole_multiples
from critedge.core.model.limits import Limits
from critedge.core.model.measure import Shortage
from critedge.core.model.remains import Remains
from critedge.core.runtime.steps import StepCounter
from critedge.core.structures.arrays import (
    Array,
    IndexArray,
    Mask,
    WeightArray,
    indices_of,
    pair_keys,
    sum_by_group,
)

# A flow's sums stay within this many bits.
_FLOW_BITS = 60
_PASSES_PER_FLOW = 8
_REMEMBERED = 8


def within_limits(
    supply: Supply, tails: IndexArray, heads: IndexArray, limits: Limits
) -> "Supply | LimitedSupply":
    """No flow is larger than all the demand, so a capacity of that much never binds."""
    capacities, grain = whole_multiples(limits.capacity)
    finer = supply.in_units_of(
        common_unit([supply.unit, grain if capacities.any() else supply.unit])
    )
    finer.is_whole &= limits.capacity.dtype == np.uint64
    scaled = scaled_up(capacities, int(grain / finer.unit))
    is_binding = limits.is_limited & (scaled < finer.demand)
    if not is_binding.any():
        supply.is_whole = finer.is_whole
        return supply
    scaled = narrowed(scaled * is_binding, finer.infinite * scaled.size)
    scaled[~is_binding] = finer.infinite
    return LimitedSupply(finer, tails, heads, scaled)


class LimitedSupply(ServedDemand):
    def __init__(
        self, unlimited: Supply, tails: IndexArray, heads: IndexArray, capacities: Array
    ) -> None:
        """`capacities` are laid out as in `FlowModel`, in the units of `unlimited`."""
        self._unlimited, self._capacities = unlimited, capacities
        self._tails, self._heads = tails, heads
        self.node_count, self.unit = unlimited.node_count, unlimited.unit
        self.is_whole, self.loads = unlimited.is_whole, unlimited.loads
        self.demand, self.infinite = unlimited.demand, unlimited.infinite
        #: One question asks about the same removal several times, so the last answers are kept.
        self._recent: dict[bytes, Mask] = {}

    def guides(self) -> Sequence[Supply]:
        return [self._unlimited]

    def flow_model(self, tails: IndexArray, heads: IndexArray) -> FlowModel:
        return FlowModel(self.loads, tails, heads, self._capacities)

    def work(self, edge_count: int) -> float:
        return _PASSES_PER_FLOW * super().work(edge_count)

    def after(self, remains: Remains) -> Self:
        columns = self._tails, self._heads, self._capacities
        return type(self)(self._unlimited.after(remains), *(each[remains.kept] for each in columns))

    def left_in(self, remains: Remains) -> int:
        return self.demand - total(self._deficits(remains, self._short_nodes(remains)))

    def shortage(self, remains: Remains) -> Shortage:
        is_short = self._short_nodes(remains)
        border = indices_of(remains.kept & (is_short[remains.tails] != is_short[remains.heads]))
        tails, heads = remains.tails[border], remains.heads[border]
        ways = self._capacities[border] > 0
        leads_in, ends = np.where(is_short[heads], ways[:, 0], ways[:, 1]), pair_keys(tails, heads)
        # Beside an edge that leads in, one that only leads out explains nothing.
        is_idle = ways.any(axis=1) & ~leads_in & np.isin(ends, ends[leads_in])
        return Shortage(is_short, self._deficits(remains, is_short), border[~is_idle])

    @cached_property
    def _arcs(self) -> Arcs:
        return Arcs(self.node_count, self._tails, self._heads)

    @cached_property
    def _arc_capacities(self) -> Array:
        return self._arcs.by_arc(self._capacities[:, ::-1])

    def _deficits(self, remains: Remains, is_short: Mask) -> Array:
        arcs = self._arcs
        crossing = arcs.leaving(is_short)
        crossing = crossing[remains.kept[arcs.link[crossing]]]
        inflow = sum_by_group(arcs.tail[crossing], self._arc_capacities[crossing], len(is_short))
        return self._unlimited.net_demands(remains) * is_short - inflow

    def _short_nodes(self, remains: Remains) -> Mask:
        key, recent = remains.key, self._recent
        is_short = recent[key] if key in recent else self._minimum_cut(remains)
        # Other threads may be reading the old dict, so it is replaced and never changed.
        others = [row for row in recent.items() if row[0] != key]
        self._recent = dict([*others[-_REMEMBERED:], (key, is_short)])
        return is_short

    def _minimum_cut(self, remains: Remains) -> Mask:
        """Capacity scaling: numbers too wide for the kernel are taken a digit at a time.

        The digits to come add less than one to each term of a cut. So any term that is by now
        above their count is in no minimum cut, and can be clipped to make room for the next digit.
        """
        is_kept, terms = remains.kept[self._arcs.link], self._term_count
        residual, excess = np.zeros(len(is_kept), np.int64), np.zeros(remains.node_count, np.int64)
        for capacity, net_demand, demand in self._digits:
            residual = (np.minimum(residual, terms) << self._digit_bits) + capacity * is_kept
            excess = (np.clip(excess, -terms, terms) << self._digit_bits) + net_demand
            excess[remains.failed] += (demand - net_demand)[remains.failed]
            flow = self._arcs.flow(residual, excess, StepCounter(bool))
            settle(flow)
            residual, excess = np.asarray(flow.residual), np.asarray(flow.excess)
        return reached_by_excess(flow)

    @property
    def _term_count(self) -> int:
        return self._capacities.size + self.node_count + 2

    @property
    def _digit_bits(self) -> int:
        return _FLOW_BITS - (self._term_count * self.node_count).bit_length()

    @cached_property
    def _digits(self) -> list[tuple[WeightArray, ...]]:
        columns = self._arc_capacities, self._unlimited.sizes(self.loads), self.loads[:, DEMAND]
        return list(zip(*map(self._digits_of, columns), strict=True))

    def _digits_of(self, whole: Array) -> Iterator[WeightArray]:
        """The highest first."""
        bits = self._digit_bits
        count = -(-max(self.infinite.bit_length() - _FLOW_BITS, 0) // bits)
        whole = whole.astype(object) if count else whole
        yield (whole >> count * bits).astype(np.int64)
        for place in reversed(range(count)):
            yield ((whole >> place * bits) & ((1 << bits) - 1)).astype(np.int64)
