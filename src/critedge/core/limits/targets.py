"""A problem as one flow, in which whatever can fail shuts some arcs."""

from functools import cached_property

import numpy as np

from critedge.core.flows.ball import nearest_first
from critedge.core.flows.flow import Flow
from critedge.core.flows.preflow import settle, unsent
from critedge.core.flows.wiring import Wiring
from critedge.core.limits.serving import Limited
from critedge.core.model.problem import Problem
from critedge.core.runtime.steps import StepCounter
from critedge.core.structures.arrays import (
    Array,
    IndexArray,
    Mask,
    RealArray,
    WeightArray,
    indices_of,
    running_sums,
)
from critedge.core.structures.graph import NODE_STEPS, connect

# All the demand is at most this many bits, which leaves room to add it many times over.
_DEMAND_BITS = 52
# Spreading a flow raises the price by this factor at a time.
_PRICE_STEP, _MOST_PRICE_STEPS = 3, 8
# In place of 0, which must not make free what cannot fail.
_LEAST_PRICE = 1e-100


class Targets:
    """A *target* is an edge in one direction, a node or a group.

    A node's failure shuts every arc that leaves it, so its supply lies one link further on. If it
    is `gated`, all those arcs start from there, and that one link can carry a price for them all.

    Amounts are in units of `scale`, rounded so that a set never seems to lack less than it does,
    and by `slack` at most.
    """

    def __init__(
        self, problem: Problem, removable: Mask, gone: IndexArray, *, gated: bool = False
    ) -> None:
        """Of what is `removable`, the elements `gone` have failed already."""
        assert isinstance(problem.network.measure, Limited)
        self.problem, self.removable, self.measure = problem, removable, problem.network.measure
        self.gone = gone
        network, loads = problem.network, self.measure.loads
        nodes = network.nodes_among(indices_of(removable))
        self._gates = nodes if gated else nodes[loads[nodes, 1] > 0]
        #: The node of the network that each node of the flow belongs to.
        self.whole = np.r_[np.arange(len(loads)), self._gates].astype(np.int32)
        #: Exactly: the demand less the supply of each, and the capacity of each arc.
        self.balance = np.r_[self.measure.sizes(loads), -loads[self._gates, 1]]
        self.balance[self._gates] = loads[self._gates, 0]
        self.wiring, self.room, both_ways = self._wire(self._gates if gated else nodes[:0])
        self._list_targets(both_ways, nodes, gone)
        self.node_count, self.size = len(self.whole), len(self.room) + NODE_STEPS * len(self.whole)
        shift = max(self.measure.plenty.bit_length() - _DEMAND_BITS, 0)
        self.scale, self.slack = 1 << shift, (len(self.room) + len(self.whole)) * (shift > 0)
        self.mass = (-(-self.balance >> shift)).astype(np.int64)
        self.plenty = int(self.mass[self.mass > 0].sum()) + 1
        self.capacity = np.minimum(self.room >> shift, self.plenty).astype(np.int64)
        self.capacity[self.room >= self.measure.plenty] = self.plenty

    def _wire(self, gated: IndexArray) -> tuple[Wiring, Array, IndexArray]:
        """The arcs, their capacities, and the two of each edge. At a gate, those are two links."""
        network, limits, gates = self.problem.network, self.measure.room, self._gates
        tails, heads, count = network.tails, network.heads, network.node_count
        outlet = np.arange(count)
        outlet[gated] = count + np.arange(len(gated))
        is_doubled = (outlet[tails] != tails) | (outlet[heads] != heads)
        doubled = indices_of(is_doubled)
        wiring = Wiring(
            len(self.whole),
            np.r_[outlet[heads], outlet[tails[doubled]], gates],
            np.r_[tails, heads[doubled], count + np.arange(len(gates))],
        )
        room = np.zeros((len(wiring.arcs), 2), np.result_type(limits, self.balance))
        room[:, 0] = self.measure.plenty
        room[: len(tails) + len(doubled), 0] = np.r_[limits[:, 0], limits[doubled, 1]]
        room[: len(tails), 1] = limits[:, 1] * ~is_doubled
        both_ways = wiring.arcs[: len(tails)].copy()
        both_ways[doubled, 1] = wiring.arcs[len(tails) : len(tails) + len(doubled), 0]
        return wiring, wiring.by_arc(room), both_ways

    def _list_targets(self, both_ways: IndexArray, nodes: IndexArray, gone: IndexArray) -> None:
        network, tails = self.problem.network, self.wiring.tail
        edges, owners = network.exposure
        is_node = (owners >= network.first_node) & (owners < network.first_group)
        is_used, leaving = self.removable[owners] & ~is_node, indices_of(np.isin(tails, nodes))
        elements = np.r_[owners[is_used].repeat(2), network.first_node + tails[leaving]]
        shut = np.r_[both_ways[edges[is_used]].ravel(), leaving]
        self.room[shut[np.isin(elements, gone)]] = 0
        order = np.argsort(elements, kind="stable")
        order = order[self.room[shut[order]] > 0]
        #: Each arc with each element that shuts it. A run of these rows is a target.
        self.arcs, self.owners = shut[order].astype(np.int32), elements[order].astype(np.int32)
        is_first = (np.diff(self.owners, prepend=-1) > 0) | (self.owners < network.first_node)
        self.first = np.append(indices_of(is_first), np.int32(len(order)))
        self.element = self.owners[is_first]
        self.cost = self.problem.units[self.element]
        self.target_of = is_first.cumsum(dtype=np.int32) - np.int32(1)

    @cached_property
    def by_arc(self) -> tuple[IndexArray, IndexArray]:
        """Where each arc's targets start, and those targets."""
        counts = np.bincount(self.arcs, minlength=len(self.capacity))
        order = np.argsort(self.arcs, kind="stable")
        return running_sums(counts).astype(np.int32), self.target_of[order]

    @cached_property
    def charge(self) -> RealArray:
        """For each arc, the least share of a cost that shuts it."""
        charge = np.full(len(self.capacity), np.inf)
        np.minimum.at(charge, self.arcs, (self.cost / np.diff(self.first))[self.target_of])
        return charge

    @cached_property
    def least_costs(self) -> WeightArray:
        """The least that one element costs, two together, and so on."""
        return np.sort(self.problem.units[np.unique(self.element)]).cumsum()

    @property
    def most_bought(self) -> int:
        return int(self.least_costs.searchsorted(self.problem.limit, "right"))

    def rows_of(self, removed: IndexArray) -> IndexArray:
        is_removed = np.zeros(len(self.removable), bool)
        is_removed[removed] = True
        return indices_of(is_removed.take(self.owners))

    def of(self, removed: IndexArray) -> IndexArray:
        """The targets of these elements."""
        return np.unique(self.target_of[self.rows_of(removed)])

    def surviving(self, removed: IndexArray) -> WeightArray:
        """The capacity of each arc after a removal."""
        capacity = self.capacity.copy()
        capacity[self.arcs[self.rows_of(removed)]] = 0
        return capacity

    def region(self, is_short: Mask, removed: IndexArray) -> Mask:
        """Short nodes of the network as nodes of the flow: a failed one is, but not its supply."""
        failed = self.problem.network.nodes_among(np.union1d(removed, self.gone))
        region = is_short.take(self.whole)
        region[failed] = True
        region[len(self.whole) - len(self._gates) :] &= ~np.isin(self._gates, failed)
        return region

    def by_distance(self, removed: IndexArray, random: np.random.Generator) -> IndexArray:
        """Some elements, in order of their distance from one of them."""
        wiring, count = self.wiring, self.node_count
        # One that shuts nothing has no row, and any place will do for it.
        places = wiring.tail[self.arcs.take(self.owners.searchsorted(removed), mode="clip")]
        centre = np.array([random.choice(places)], np.int32)
        order = nearest_first(wiring.start, wiring.head, centre, np.zeros(count, bool))[0]
        rank = np.full(count, count)
        rank[order] = np.arange(len(order))
        return removed[np.argsort(rank[places], kind="stable")]

    def at_price(self, price: float) -> WeightArray:
        """What it takes to cross each arc, if a unit of the budget can be had at this price."""
        return np.minimum(self.capacity, max(price, _LEAST_PRICE) * self.charge).astype(np.int64)

    def settled(self, capacity: WeightArray, counter: StepCounter) -> Flow:
        flow = self.wiring.flow(capacity, self.mass, counter)
        settle(flow)
        return flow

    def spread(self, price: float, counter: StepCounter) -> Flow:
        """A settled flow in which few targets carry more than `price` for their cost."""
        capacity = self.capacity
        dearest = max(self.cost.max(initial=0), 1)
        price = max(price, self.plenty / dearest / _PRICE_STEP**_MOST_PRICE_STEPS)
        flow = self.settled(self.at_price(price), counter)
        residual, allowed = np.asarray(flow.residual), np.asarray(flow.capacity)
        while (allowed < capacity).any():
            price *= _PRICE_STEP
            wider = self.at_price(price)
            if not unsent(flow) or (wider == allowed).all():
                wider = capacity
            residual += wider - allowed
            allowed[:] = wider
            settle(flow)
        return flow

    def removal(self, targets: Array) -> IndexArray:
        return np.unique(self.element[targets])


def without_equivalents(problem: Problem) -> Mask:
    """What can fail, with only the cheapest of each chain along which nothing is used or made."""
    network, edges = problem.network, np.arange(problem.network.first_node)
    ends = np.r_[network.tails, network.heads]
    is_inner = (np.bincount(ends, minlength=network.node_count) == 2) & ~(
        network.measure.loads != 0
    ).any(axis=1)
    is_joint = is_inner[ends]
    joints = np.tile(edges, 2)[is_joint], len(edges) + ends[is_joint]
    chain = connect(network.first_group, *(each.astype(np.int32) for each in joints))
    singles = indices_of(problem.removable[: network.first_group])
    singles = singles[np.lexsort((network.weights[singles], chain[singles]))]
    removable = problem.removable.copy()
    removable[singles[np.diff(chain[singles], prepend=-1) == 0]] = False
    return removable
