"""Candidates for new links, and a host that has them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from critedge.core.errors import InputError
from critedge.core.model.host import Host
from critedge.core.model.quantities import is_missing
from critedge.core.structures.arrays import Array, IndexArray


@dataclass(frozen=True)
class Candidate:
    #: As the user gave it.
    given: Any
    tail: int
    head: int
    values: Mapping[str, Any]

    def get(self, name: str, default: Any) -> Any:
        return default if is_missing(value := self.values.get(name)) else value


def read_candidates(host: Host[Any], build: Any) -> list[Candidate]:
    if build is None:
        return []
    if isinstance(build, str | Mapping) or not np.iterable(build):
        raise InputError(
            f"build is {build!r:.60}; it must be a list of (u, v) or (u, v, attributes)"
        )
    candidates = []
    for given in build:
        parts = list(given) if np.iterable(given) and not isinstance(given, str) else []
        if len(parts) < 2 or not all(isinstance(part, Mapping) for part in parts[2:]) or parts[3:]:
            raise InputError(f"build holds {given!r:.60}; give (u, v) or (u, v, attributes)")
        tail, head = host.node_positions(parts[:2], f"the candidate {tuple(parts[:2])}").tolist()
        if tail == head:
            raise InputError(
                f"the candidate {tuple(parts[:2])} has one node at both ends; remove it"
            )
        candidates.append(Candidate(given, tail, head, parts[2] if parts[2:] else {}))
    return candidates


def with_links(host: Host[Any], links: Sequence[Candidate]) -> Host[Any]:
    """The host with some links added after its own."""
    if not links:
        return host
    count, names = len(host.tails), _new_names(host, links)
    capacities = [link.get("capacity", None) for link in links]
    has_capacities = host.capacities is not None or any(each is not None for each in capacities)

    def longer(old: Any, default: Any, new: list[Any]) -> list[Any]:
        if old is not None and len(old) != count:
            raise InputError(
                f"there are {len(old):,} values for {count:,} edges; give one for each"
            )
        return [*([default] * count if old is None else _listed(old)), *new]

    def edge_data() -> dict[Any, list[Any]]:
        old = host.edge_data()
        keys = dict.fromkeys(
            [*old, *(key for link in links for key in link.values if key != "weight")]
        )
        return {
            key: longer(old.get(key), None, [new_value(link, key) for link in range(len(links))])
            for key in keys
        }

    def new_value(link: int, name: str) -> Any:
        return links[link].get(name, f"new {link + 1}" if name == "id" else None)

    def edge_values(name: str, edges: Sequence[int]) -> list[Any]:
        old = iter(host.edge_values(name, [edge for edge in edges if edge < count]))
        return [next(old) if edge < count else new_value(edge - count, name) for edge in edges]

    blanks = [None] * len(links)
    return replace(
        host,
        tails=np.r_[host.tails, [link.tail for link in links]],
        heads=np.r_[host.heads, [link.head for link in links]],
        name_edges=_namer(host, names),
        find_edge=lambda edge: host.find_edge(edge) or _among(names, edge, count),
        weights=longer(host.weights, 1, [link.get("weight", 1) for link in links]),
        capacities=longer(host.capacities, None, capacities) if has_capacities else None,
        back_capacities=None
        if host.back_capacities is None
        else longer(host.back_capacities, None, capacities),
        upstream=None if host.upstream is None else longer(host.upstream, None, blanks),
        edge_data=edge_data,
        edge_values=edge_values,
    )


def _listed(values: Any) -> list[Any]:
    """A float32 stays one, since its type says how exact it is."""
    is_plain = isinstance(values, np.ndarray) and values.dtype != np.float32
    return values.tolist() if is_plain else list(values)


def _new_names(host: Host[Any], links: Sequence[Candidate]) -> list[Any]:
    name = host.name_new_edge or (lambda tail, head, number: len(host.tails) + number)
    return [name(link.tail, link.head, number) for number, link in enumerate(links)]


def _among(names: list[Any], edge: Any, first: int) -> list[int]:
    edge = tuple(edge.tolist()) if isinstance(edge, np.ndarray) else edge
    return [first + at for at, name in enumerate(names) if name == edge]


def _namer(host: Host[Any], names: list[Any]) -> Callable[[IndexArray], Any]:
    def name_edges(chosen: IndexArray) -> list[Any] | Array:
        old = host.name_edges(chosen[chosen < len(host.tails)])
        named = iter(old)
        both = [
            next(named) if at < len(host.tails) else names[at - len(host.tails)]
            for at in chosen.tolist()
        ]
        return np.array(both, old.dtype).reshape(-1, 2) if isinstance(old, np.ndarray) else both

    return name_edges
