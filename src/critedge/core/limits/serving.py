"""The measure within limits: the largest flow from supply to demand, counted exactly."""

import copy
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from critedge.core.flows.preflow import settle, stranded
from critedge.core.flows.wiring import Wiring
from critedge.core.model.exact import common_unit, narrowed, total, whole_multiples
from critedge.core.model.limits import Limits
from critedge.core.model.measure import Shortage, Supply
from critedge.core.model.network import Network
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


def heeding_limits(network: Network) -> Network:
    """The network with the measure that its limits call for."""
    if network.limits is None or not isinstance(network.measure, Supply):
        return network
    return replace(network, measure=Limited(network.measure, network, network.limits))


class Limited(Supply):
    """`left_in` and `shortage` heed the limits. What it says of components is an upper bound."""

    kind = "limits"

    def __init__(self, unlimited: Supply, network: Network, limits: Limits) -> None:
        self.unlimited = unlimited
        self.is_whole = unlimited.is_whole and limits.capacity.dtype == np.uint64
        room, grain = whole_multiples(limits.capacity)
        self.unit = self.grain = (
            common_unit([unlimited.grain, grain]) if room.any() else unlimited.grain
        )
        factor = int(unlimited.grain / self.unit)
        self.loads = narrowed(unlimited.loads.astype(object) * factor)
        self.demand, self.plenty = unlimited.demand * factor, unlimited.plenty * factor
        room = np.minimum(room.astype(object) * int(grain / self.unit), self.plenty)
        room[~limits.is_limited] = self.plenty
        #: Laid out as in `Limits`, in units. No more than `plenty` is ever needed.
        self.room = narrowed(room)
        self._wire(network.tails, network.heads)

    def keeping(self, kept: Mask, tails: IndexArray, heads: IndexArray) -> Self:
        rest = copy.copy(self)
        rest.room = self.room[kept]
        rest._wire(tails, heads)
        vars(rest).pop("_digits", None)
        return rest

    def _wire(self, tails: IndexArray, heads: IndexArray) -> None:
        self.wiring = Wiring(len(self.loads), tails, heads)
        self._capacity = self.wiring.by_arc(self.room[:, ::-1])
        self._last: tuple[bytes, Mask] = b"?", np.empty(0, bool)

    def left_in(self, remains: Remains) -> int:
        return self.demand - total(self._lack(remains, self._short_nodes(remains)))

    def shortage(self, remains: Remains) -> Shortage:
        is_short = self._short_nodes(remains)
        border = indices_of(remains.kept & (is_short[remains.tails] != is_short[remains.heads]))
        tails, heads = remains.tails[border], remains.heads[border]
        ways = self.room[border] > 0
        leads_in, ends = np.where(is_short[heads], ways[:, 0], ways[:, 1]), pair_keys(tails, heads)
        # Beside an edge that leads in, one that only leads out explains nothing.
        is_idle = ways.any(axis=1) & ~leads_in & np.isin(ends, ends[leads_in])
        return Shortage(is_short, self._lack(remains, is_short), border[~is_idle])

    def _lack(self, remains: Remains, is_short: Mask) -> Array:
        wiring = self.wiring
        crossing = wiring.leaving(is_short)
        crossing = crossing[remains.kept[wiring.link[crossing]]]
        inflow = sum_by_group(wiring.tail[crossing], self._capacity[crossing], len(is_short))
        return self.balances(remains) * is_short - inflow

    def _short_nodes(self, remains: Remains) -> Mask:
        """A call asks about one removal several times, so the last answer is kept."""
        key, last = (
            indices_of(~remains.kept).tobytes() + b"|" + remains.failed.tobytes(),
            self._last,
        )
        if key != last[0]:
            self._last = last = key, self._least_cut(remains)
        return last[1]

    def _least_cut(self, remains: Remains) -> Mask:
        """Numbers too wide for the kernel are taken a digit at a time, the highest first.

        The digits to come add less than one to each term of a cut. So any term that is by now
        above their count is in no least cut, and can be clipped to make room for the next digit.
        """
        is_kept, terms = remains.kept[self.wiring.link], self._term_count
        residual, excess = np.zeros(len(is_kept), np.int64), np.zeros(remains.node_count, np.int64)
        for capacity, balances, demand in self._digits:
            residual = (np.minimum(residual, terms) << self._digit_bits) + capacity * is_kept
            excess = (np.clip(excess, -terms, terms) << self._digit_bits) + balances
            excess[remains.failed] += (demand - balances)[remains.failed]
            flow = self.wiring.flow(residual, excess, StepCounter(bool))
            settle(flow)
            residual, excess = np.asarray(flow.residual), np.asarray(flow.excess)
        return stranded(flow)

    @property
    def _term_count(self) -> int:
        return len(self._capacity) + len(self.loads) + 2

    @property
    def _digit_bits(self) -> int:
        return _FLOW_BITS - (self._term_count * len(self.loads)).bit_length()

    @cached_property
    def _digits(self) -> list[tuple[WeightArray, ...]]:
        columns = self._capacity, self.sizes(self.loads), self.loads[:, 0]
        return list(zip(*map(self._digits_of, columns), strict=True))

    def _digits_of(self, whole: Array) -> Iterator[WeightArray]:
        bits = self._digit_bits
        count = -(-max(self.plenty.bit_length() - _FLOW_BITS, 0) // bits)
        whole = whole.astype(object) if count else whole
        yield (whole >> count * bits).astype(np.int64)
        for place in reversed(range(count)):
            yield ((whole >> place * bits) & ((1 << bits) - 1)).astype(np.int64)
