"""The open switches of a pypowsybl network that its bus-breaker view does not show."""

from collections.abc import Iterator
from typing import Any

from scipy.cluster.hierarchy import DisjointSet


def switches_to_close(network: Any) -> list[str]:
    """Those that are open and not retained, and that bring something into use when they close."""
    switches = network.get_switches(all_attributes=True)
    hidden = switches[switches["open"] & ~switches["retained"]]
    return [
        name
        for level in hidden["voltage_level_id"].unique()
        for name in _needed(network.get_node_breaker_topology(level))
        if name in hidden.index
    ]


def _needed(topology: Any) -> Iterator[str]:
    """All breakers, and the disconnectors that join what nothing else does.

    The other disconnectors only choose a busbar for a bay, and are not meant to tie two busbars.
    """
    joined, switches = DisjointSet(topology.nodes.index), topology.switches
    is_choice = switches["open"] & (switches["kind"] == "DISCONNECTOR")
    for links in topology.internal_connections, switches[~is_choice]:
        for one, other in zip(links["node1"], links["node2"], strict=True):
            joined.merge(one, other)
    yield from switches.index[~is_choice]
    for name, one, other in switches.loc[is_choice, ["node1", "node2"]].itertuples():
        if joined.merge(one, other):
            yield name
