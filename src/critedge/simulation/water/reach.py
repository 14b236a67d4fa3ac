"""Which nodes water can reach.

EPANET cannot tell: to it a closed link is a very thin pipe, through which a zone that is cut off
gets a trickle of water and, if it has no demand, the full pressure of its neighbours.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from critedge.core.structures.arrays import Array
from critedge.io.models.epanet_library import Count, LinkType, LinkValue, Project

# What the library calls a pump's state, it gives for any link. In the states below CLOSED, a link
# only waits for a pump's head to fall or for a tank's level to change.
_CLOSED, _ACTIVE = 2, 4


class Reach:
    """An arc is a way through a link. All the forward arcs come first, and then the backward."""

    def __init__(self, project: Project) -> None:
        self._project, links = project, project.numbers(Count.LINKS)
        kinds = np.array([project.call("getlinktype", link) for link in links])
        self.tails, self.heads = np.array([project.call("getlinknodes", k) for k in links]).T - 1
        self._is_check, self._is_pump = kinds == LinkType.CVPIPE, kinds == LinkType.PUMP
        self._is_reducing, self._is_flow_valve = kinds == LinkType.PRV, kinds == LinkType.FCV
        self._is_regulator = self._is_reducing | (kinds == LinkType.PSV)
        self._is_one_way = self._is_check | self._is_pump
        # The search starts at a root, which has an arc to each node.
        self._root = project.call("getcount", Count.NODES)
        nodes = np.arange(self._root)
        self._starts = np.r_[self.tails, self.heads]
        starts = np.r_[self._starts, np.full(self._root, self._root)]
        self._order = np.argsort(starts, kind="stable")
        self._ends = np.r_[self.heads, self.tails, nodes][self._order].astype(np.int32)
        firsts = np.searchsorted(starts[self._order], np.arange(self._root + 2)).astype(np.int32)
        self._graph = csr_array(
            (np.ones(len(starts)), self._ends.copy(), firsts), shape=(self._root + 1,) * 2
        )
        self._last = b"", np.zeros(self._root, bool)

    def open_arcs(self, failed: Sequence[int]) -> Array:
        """Those that would pass water at this time step, if there were a call for it."""
        states = self._project.link_values(LinkValue.PUMP_STATE)
        is_set = self._project.link_values(LinkValue.SETTING) != 0
        # These two close by themselves while the pressure beyond them is high enough.
        is_open = (states != _CLOSED) | self._is_check | (self._is_reducing & is_set)
        is_open &= is_set | ~self._is_pump
        is_open[failed] = False
        is_one_way = self._is_one_way | (self._is_regulator & is_set)
        return np.concatenate([is_open, is_open & ~is_one_way])

    def all_arcs(self) -> Array:
        """Those that there would be if every closed link were opened."""
        is_set = self._project.link_values(LinkValue.SETTING) != 0
        is_one_way = self._is_one_way | (self._is_regulator & is_set)
        return np.concatenate([np.ones_like(is_one_way), ~is_one_way])

    def throttled_arcs(self) -> Array:
        """Those of the flow control valves that pass all that they may."""
        states = self._project.link_values(LinkValue.PUMP_STATE)
        return np.tile(self._is_flow_valve & (states == _ACTIVE), 2)

    def arcs_from(self, is_chosen: Array) -> Array:
        return is_chosen[self._starts]

    def reached(self, is_source: Array, is_open: Array) -> Array:
        """For each node, whether open arcs lead to it from a source."""
        is_usable = np.concatenate([is_open, is_source])
        if (key := is_usable.tobytes()) != self._last[0]:  # most steps change no link
            # Building a graph would take longer than the search, so other arcs lead to the root.
            self._graph.indices[:] = np.where(is_usable[self._order], self._ends, self._root)
            is_reached = np.zeros(self._root + 1, bool)
            is_reached[breadth_first_order(self._graph, self._root, True, False)] = True
            self._last = key, is_reached[:-1]
        return self._last[1]
