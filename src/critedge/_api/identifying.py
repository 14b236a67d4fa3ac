"""Find the links and nodes that a user names, by a model's own ids too."""

import difflib
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from critedge._present.attributes import is_blank
from critedge._present.results import CriticalCut
from critedge.core.errors import InputError
from critedge.core.model.host import Host
from critedge.core.model.network import Network
from critedge.core.structures.arrays import IndexArray, indices_of

_MOST_SUGGESTED = 3


class Finder:
    def __init__(self, host: Host[Any]) -> None:
        self._host = host

    @cached_property
    def by_id(self) -> dict[str, list[int]]:
        links = defaultdict(list)
        for link, name in enumerate(self._host.edge_values("id", range(len(self._host.tails)))):
            if not is_blank(name):
                links[
                    str(int(name) if isinstance(name, float) and name.is_integer() else name)
                ].append(link)
        return dict(links)

    def links(self, given: Any, argument: str) -> IndexArray:
        """Each is an edge as a result names it, or else an id."""
        found: list[int] = []
        for each in _listed(given, argument):
            if not (links := self._host.find_edge(each) or self.by_id.get(str(each))):
                raise unknown(f"{argument} holds {each!r}, which is no link", each, self.by_id)
            found += links
        return np.array(found, np.int32)

    def nodes(self, given: Any, argument: str) -> IndexArray:
        for each in (given := _listed(given, argument)):
            if not self._host.find_node(each):
                raise unknown(
                    f"{argument} holds {each!r}, which is no node", each, map(str, self._host.nodes)
                )
        return self._host.node_positions(given, argument)


def _listed(given: Any, argument: str) -> list[Any]:
    if isinstance(given, str) or not np.iterable(given):
        raise InputError(f"{argument} is {given!r}; it must be a collection, so put it in a list")
    return list(given)


def unknown(problem: str, name: Any, known: Iterable[str]) -> InputError:
    """An error that offers the nearest names."""
    spellings = {each.casefold(): each for each in known}
    nearest = difflib.get_close_matches(str(name).casefold(), spellings, _MOST_SUGGESTED, 0)
    if not nearest:
        return InputError(f"{problem}; there are no ids, so name a link by its ends")
    return InputError(
        f"{problem}; the nearest are {', '.join(repr(spellings[n]) for n in nearest)}"
    )


def edges_at(network: Network, links: IndexArray) -> IndexArray:
    """The network's edges for some of the host's. Loops have none."""
    return indices_of(np.isin(network.origin, links))


def elements_of(host: Host[Any], network: Network, cut: CriticalCut[Any]) -> IndexArray:
    """What fails in a cut, in `Network.with_node_elements`."""
    edges = edges_at(network, host.positions(cut.lone_edges, "the cut"))
    nodes = network.first_node + host.node_positions(cut.nodes, "the cut")
    groups = [network.first_group + network.groups.names.index(name) for name in cut.groups]
    return np.sort(np.r_[edges, nodes, groups]).astype(np.int32)
