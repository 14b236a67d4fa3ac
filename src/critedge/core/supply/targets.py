"""A problem as one flow, in which whatever can fail shuts some arcs."""

from functools import cached_property

import numpy as np

from critedge.core.flows.arc_lists import Arcs
from critedge.core.flows.ball import nearest_first
from critedge.core.flows.flow import Flow
from critedge.core.flows.preflow import settle, unsent
from critedge.core.measures.served import DEMAND, SUPPLY, ServedDemand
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

    A node's failure shuts every arc that leaves it, so its supply is moved to an *outlet* one link
    further on. If the targets `split_nodes`, all of the node's arcs start from that outlet, so that
    the one link between the two can carry a price for them all.

    Amounts are in units of `scale`. They are rounded so that a deficit never seems smaller than it
    is, and seems larger by `slack` at most.
    """

    def __init__(
        self, problem: Problem, removable: Mask, gone: IndexArray, *, splits_nodes: bool = False
    ) -> None:
        """Of what is `removable`, the elements `gone` have failed already."""
        network, measure = problem.network, problem.network.measure
        assert isinstance(measure, ServedDemand)
        self.problem, self.removable, self.measure, self.gone = problem, removable, measure, gone
        self.model = model = measure.flow_model(network.tails, network.heads)
        loads, nodes = model.loads, self._in_model(network.nodes_among(indices_of(removable)))
        self._split = nodes if splits_nodes else nodes[loads[nodes, SUPPLY] > 0]
        #: The node of the model that each node of the flow belongs to.
        self.origin = np.r_[np.arange(len(loads)), self._split].astype(np.int32)
        net = np.maximum(loads[:, DEMAND] - loads[:, SUPPLY], -measure.infinite)
        #: Without rounding: the demand less the supply of each node, and the capacity of each arc.
        self.exact_mass = np.r_[net, -loads[self._split, SUPPLY]]
        self.exact_mass[self._split] = loads[self._split, DEMAND]
        self.arcs, self.exact_capacity, both_ways = self._wire(nodes if splits_nodes else nodes[:0])
        self._list_targets(both_ways, nodes)
        self.node_count, arc_count = len(self.origin), len(self.exact_capacity)
        self.size = arc_count + NODE_STEPS * self.node_count
        shift = max(measure.infinite.bit_length() - _DEMAND_BITS, 0)
        self.scale, self.slack = 1 << shift, arc_count + self.node_count if shift else 0
        self.mass = (-(-self.exact_mass >> shift)).astype(np.int64)
        self.infinite = int(self.mass[self.mass > 0].sum()) + 1
        self.capacity = np.minimum(self.exact_capacity >> shift, self.infinite).astype(np.int64)
        self.capacity[self.exact_capacity >= measure.infinite] = self.infinite

    def _in_model(self, nodes: IndexArray) -> IndexArray:
        """Nodes of the network, in every layer."""
        firsts = self.problem.network.node_count * np.arange(self.model.layers, dtype=np.int32)
        return (firsts[:, None] + nodes).ravel()

    def _wire(self, rerouted: IndexArray) -> tuple[Arcs, Array, IndexArray]:
        """The arcs, their capacities, and the two of each link of the model.

        Arcs leave the `rerouted` nodes from their outlets, so a link there becomes two links.
        """
        model, count = self.model, len(self.model.loads)
        tails, heads, limits = model.tails, model.heads, model.capacities
        outlet = np.arange(count)
        outlet[rerouted] = count + np.arange(len(rerouted))
        is_doubled = (outlet[tails] != tails) | (outlet[heads] != heads)
        doubled = indices_of(is_doubled)
        arcs = Arcs(
            len(self.origin),
            np.r_[outlet[heads], outlet[tails[doubled]], self._split],
            np.r_[tails, heads[doubled], count + np.arange(len(self._split))],
        )
        capacities = np.zeros((len(arcs.of_link), 2), np.result_type(limits, self.exact_mass))
        capacities[:, 0] = self.measure.infinite
        capacities[: len(tails) + len(doubled), 0] = np.r_[limits[:, 0], limits[doubled, 1]]
        capacities[: len(tails), 1] = limits[:, 1] * ~is_doubled
        both_ways = arcs.of_link[: len(tails)].copy()
        both_ways[doubled, 1] = arcs.of_link[len(tails) : len(tails) + len(doubled), 0]
        return arcs, arcs.by_arc(capacities), both_ways

    def _list_targets(self, both_ways: IndexArray, nodes: IndexArray) -> None:
        network, tails, layers = self.problem.network, self.arcs.tail, self.model.layers
        edges, owners = network.exposure
        is_node = (owners >= network.first_node) & (owners < network.first_group)
        is_used, leaving = self.removable[owners] & ~is_node, indices_of(np.isin(tails, nodes))
        # By edge, then by direction, and then by layer.
        of_edge = both_ways[: layers * network.first_node].reshape(layers, -1, 2).transpose(1, 2, 0)
        shut = np.r_[of_edge[edges[is_used]].ravel(), leaving]
        of_nodes = network.first_node + tails[leaving] % max(network.node_count, 1)
        elements = np.r_[owners[is_used].repeat(2 * layers), of_nodes]
        self.exact_capacity[shut[np.isin(elements, self.gone)]] = 0
        order = np.argsort(elements, kind="stable")
        order = order[self.exact_capacity[shut[order]] > 0]
        #: Each arc with each element that shuts it. A run of these rows is a target.
        self.shut_arcs, self.owners = shut[order].astype(np.int32), elements[order].astype(np.int32)
        turns = (np.diff(order // layers, prepend=-1) != 0) & (self.owners < network.first_node)
        is_first = (np.diff(self.owners, prepend=-1) > 0) | turns
        self.first = np.append(indices_of(is_first), np.int32(len(order)))
        self.element = self.owners[is_first]
        self.cost = self.problem.units[self.element]
        self.target_of = is_first.cumsum(dtype=np.int32) - np.int32(1)

    @cached_property
    def by_arc(self) -> tuple[IndexArray, IndexArray]:
        """Where each arc's targets start, and those targets."""
        counts = np.bincount(self.shut_arcs, minlength=len(self.capacity))
        order = np.argsort(self.shut_arcs, kind="stable")
        return running_sums(counts).astype(np.int32), self.target_of[order]

    @cached_property
    def charge(self) -> RealArray:
        """For each arc, the least share of a cost that shuts it."""
        charge = np.full(len(self.capacity), np.inf)
        np.minimum.at(charge, self.shut_arcs, (self.cost / np.diff(self.first))[self.target_of])
        return charge

    @cached_property
    def least_costs(self) -> WeightArray:
        """The least that one element costs, two together, and so on."""
        return np.sort(self.problem.units[np.unique(self.element)]).cumsum()

    @property
    def most_bought(self) -> int:
        return int(self.least_costs.searchsorted(self.problem.limit, "right"))

    def standing_for(self, removed: IndexArray) -> IndexArray:
        """The elements of targets that do what these do, since a chain has only one."""
        return np.intersect1d(self._equivalents[removed], self.element)

    @cached_property
    def _equivalents(self) -> IndexArray:
        return equivalents(self.problem)

    def rows_of(self, removed: IndexArray) -> IndexArray:
        return indices_of(self._flags(removed).take(self.owners))

    def _flags(self, removed: IndexArray) -> Mask:
        is_removed = np.zeros(len(self.removable), bool)
        is_removed[removed] = True
        return is_removed

    def of(self, removed: IndexArray) -> IndexArray:
        """The targets of these elements."""
        return indices_of(self._flags(removed).take(self.element))

    def surviving(self, removed: IndexArray) -> WeightArray:
        """The capacity of each arc after a removal."""
        capacity = self.capacity.copy()
        capacity[self.shut_arcs[self.rows_of(removed)]] = 0
        return capacity

    def region(self, is_short: Mask, removed: IndexArray) -> Mask:
        """Short nodes of the model as nodes of the flow. A failed one is, but not its outlet."""
        failed = self._in_model(self.problem.network.nodes_among(np.union1d(removed, self.gone)))
        region = is_short.take(self.origin)
        region[failed] = True
        region[len(self.origin) - len(self._split) :] &= ~np.isin(self._split, failed)
        return region

    def by_distance(self, removed: IndexArray, random: np.random.Generator) -> IndexArray:
        """Some elements, in order of their distance from one of them."""
        arcs, count = self.arcs, self.node_count
        # One that shuts nothing has no row, and any place will do for it.
        places = arcs.tail[self.shut_arcs.take(self.owners.searchsorted(removed), mode="clip")]
        centre = np.array([random.choice(places)], np.int32)
        order = nearest_first(arcs.start, arcs.head, centre, np.zeros(count, bool))[0]
        rank = np.full(count, count)
        rank[order] = np.arange(len(order))
        return removed[np.argsort(rank[places], kind="stable")]

    def at_price(self, price: float) -> WeightArray:
        """What it takes to cross each arc, if a unit of the budget can be had at this price."""
        return np.minimum(self.capacity, max(price, _LEAST_PRICE) * self.charge).astype(np.int64)

    def settled(self, capacity: WeightArray, counter: StepCounter) -> Flow:
        flow = self.arcs.flow(capacity, self.mass, counter)
        settle(flow)
        return flow

    def spread(self, price: float, counter: StepCounter) -> Flow:
        """A settled flow in which few targets carry more than `price` for their cost."""
        capacity = self.capacity
        dearest = max(self.cost.max(initial=0), 1)
        price = max(price, self.infinite / dearest / _PRICE_STEP**_MOST_PRICE_STEPS)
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
        return np.array(sorted(set(self.element.take(targets).tolist())), np.int32)


def without_equivalents(problem: Problem) -> Mask:
    """What can fail, with only the cheapest of each chain."""
    return problem.removable & (equivalents(problem) == np.arange(len(problem.removable)))


def equivalents(problem: Problem) -> IndexArray:
    """For each element, the cheapest of its chain: a path along which nothing is used or made."""
    network, edges = problem.network, np.arange(problem.network.first_node)
    ends = np.r_[network.tails, network.heads]
    assert isinstance(network.measure, ServedDemand)
    has_loads = (network.measure.loads != 0).any(axis=1)
    is_inner = (np.bincount(ends, minlength=network.node_count) == 2) & ~has_loads
    is_joint = is_inner[ends]
    joints = np.tile(edges, 2)[is_joint], len(edges) + ends[is_joint]
    chain = connect(network.first_group, *(each.astype(np.int32) for each in joints))
    singles = indices_of(problem.removable[: network.first_group])
    singles = singles[np.lexsort((network.weights[singles], chain[singles]))]
    is_cheapest = np.diff(chain[singles], prepend=-1) > 0
    cheapest = np.arange(len(problem.removable), dtype=np.int32)
    cheapest[singles] = singles[is_cheapest][is_cheapest.cumsum() - 1]
    return cheapest
