"""What to call links and nodes, so that an operator knows them."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from critedge._present.attributes import id_column, is_blank, plain_name
from critedge._present.results import CriticalCut, Protection
from critedge._present.wording import abridged
from critedge.core.model.gate import Host

_NAME_COLUMNS = ("name", "label", "street", "streetname", "ref")


class Names:
    def __init__(self, host: Host[Any]) -> None:
        self._host = host

    def node(self, node: int) -> str:
        own, name = str(self._host.nodes[node]), _text(self._node_names, node)
        # igraph and scipy number their nodes, and a number says nothing beside a name.
        if name and isinstance(self._host.nodes, range):
            return name
        return f"{own} ({name})" if name and name not in own else own

    def ends(self, link: int) -> str:
        return f"{self.node(self._host.tails[link])} -- {self.node(self._host.heads[link])}"

    def identity(self, link: int) -> str:
        """A link's id and name, as far as it has them."""
        identifier, name = (_text(column, link) for column in self._link_columns)
        if name and identifier and name != identifier:
            return f"{name} ({identifier})"
        return name or (f"link {identifier}" if identifier.isdecimal() else identifier)

    def short(self, link: int) -> str:
        return _text(self._link_columns[1], link) or self.identity(link) or self.ends(link)

    def full(self, link: int) -> str:
        identity = self.identity(link)
        return f"{identity}: {self.ends(link)}" if identity else self.ends(link)

    def nodes_and_groups(self, result: CriticalCut[Any] | Protection[Any]) -> list[str]:
        nodes = self._host.node_positions(result.nodes, "the result").tolist()
        groups = result.groups if isinstance(result, CriticalCut) else []
        return [*(f"node {self.node(node)}" for node in nodes), *(f"group {g}" for g in groups)]

    def listed(self, cut: CriticalCut[Any], most: int) -> str:
        """What fails, in one line."""
        links = self._host.positions(cut.lone_edges, "the cut").tolist()
        names = self.nodes_and_groups(cut) + [self.identity(e) or self.ends(e) for e in links]
        return abridged(names, most)

    @cached_property
    def _link_columns(self) -> tuple[Sequence[Any] | None, Sequence[Any] | None]:
        columns = self._host.edge_data()
        return columns.get(id_column(columns)), _name_column(columns)

    @cached_property
    def _node_names(self) -> Sequence[Any] | None:
        return _name_column(self._host.node_data())


def _name_column(columns: Mapping[Any, Sequence[Any]]) -> Sequence[Any] | None:
    plain = {plain_name(name): values for name, values in columns.items()}
    return next((plain[name] for name in _NAME_COLUMNS if name in plain), None)


def _text(column: Sequence[Any] | None, row: int) -> str:
    if column is None or is_blank(value := column[row]):
        return ""
    # OSMnx lists the names of the streets that it has joined.
    return " / ".join(map(str, value)) if isinstance(value, list) else str(value)
