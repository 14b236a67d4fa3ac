"""What fails: the checks of `fail`, of the nodes' costs and of the groups."""

import copy
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np

from critedge.core.errors import InputError
from critedge.core.model.network import Groups
from critedge.core.model.quantities import is_missing
from critedge.core.structures.arrays import IndexArray

FAILURES = ("edges", "nodes", "both")


class Segments(dict[Any, list[Any]]):
    """Valve segments as groups: the edges that each takes out, and those that are its `own`.

    An entry that a user adds has none of its own, and is an ordinary group.
    """

    #: The segment that each node lies in, and the positions of the new links that each takes out.
    of_node: Mapping[Any, Any] = MappingProxyType({})
    new_links: Mapping[Any, list[int]] = MappingProxyType({})

    def __init__(self, shut: Mapping[Any, list[Any]], own: Mapping[Any, list[Any]]) -> None:
        super().__init__(shut)
        self.own = own

    def with_links(self, first: int, ends: Sequence[tuple[Any, Any]]) -> "Segments":
        """A new link has a valve at each end, so it is shut with the segment of either."""
        more, new_links = copy.copy(self), defaultdict(list)
        for link, pair in enumerate(ends, first):
            for node in pair:
                new_links[self.of_node.get(node)].append(link)
        more.new_links = new_links
        return more


def check_failures(fail: Any, *, has_costs: bool, has_groups: bool) -> None:
    if not isinstance(fail, str) or fail not in FAILURES:
        raise InputError(f"fail is {fail!r}; choose one of {', '.join(map(repr, FAILURES))}")
    if has_costs and fail == "edges":
        raise InputError("node costs are given, but only edges fail; set fail to 'nodes' or 'both'")
    if has_groups and fail == "nodes":
        raise InputError("groups are sets of edges, but only nodes fail; set fail to 'both'")


def members_by_name(values: Sequence[Any]) -> dict[Any, list[int]]:
    """The edges of each group, from an attribute that holds no name, one, or several."""
    members: dict[Any, list[int]] = {}
    for edge, value in enumerate(values):
        is_several = isinstance(value, Iterable) and not isinstance(value, str | bytes)
        for name in value if is_several else [value]:
            if not isinstance(name, Hashable):
                raise InputError(f"{name!r} cannot name a group; use a string or a number")
            if not (is_missing(name) or name != name or not str(name).strip()):
                members.setdefault(name, []).append(edge)
    return members


def canonical_groups(members: Mapping[Any, Any], origin: IndexArray, count: int) -> Groups:
    """`members` are among `count` edges of the host. No order that they came in matters."""
    position = np.full(count, -1)
    position[origin] = np.arange(len(origin))
    rows = [(sorted(set(position[edges].tolist()) - {-1}), name) for name, edges in members.items()]
    rows.sort(key=lambda row: (row[0], str(row[1])))
    owners = np.repeat(np.arange(len(rows), dtype=np.int32), [len(edges) for edges, _ in rows])
    edges = np.array([edge for edges, _ in rows for edge in edges], np.int32)
    names = tuple(name for _, name in rows)
    own = members.own if isinstance(members, Segments) else {}
    is_own = np.concatenate([np.isin(row, position[own.get(name, [])]) for row, name in rows])
    return Groups(names, owners, edges, np.array([name in own for name in names])[owners], is_own)
