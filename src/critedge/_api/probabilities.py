"""Read the probability that each edge, node and group fails."""

import numbers
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import issparse

from critedge._api.options import Options
from critedge.core.errors import InputError, warn
from critedge.core.model.failures import members_by_name
from critedge.core.model.host import Host
from critedge.core.model.network import Network
from critedge.core.model.quantities import PROBABILITY, is_missing, read_numbers
from critedge.core.structures.arrays import Mask, RealArray, indices_of


def with_probabilities(host: Host[Any], given: Any, options: Options) -> tuple[Host[Any], Options]:
    """The host with its probabilities, and the options with those of the groups and what fails."""
    fail, nodes = options.get("fail"), host.node_probabilities
    fail = fail or ("edges" if nodes is None else "both")
    if fail == "edges" and nodes is not None:
        raise InputError("node_probability is given, but only edges fail; set fail to 'both'")
    if fail in ("nodes", "both") and nodes is None:
        if not isinstance(given, numbers.Real):
            raise InputError("nodes can fail, but have no probability; give node_probability")
        nodes = [given] * len(host.nodes)
    elif (
        fail == "nodes"
        and given is not None
        and not (isinstance(given, numbers.Real) and given == 0)
    ):
        warn("only nodes fail, so probability has no effect; pass 0, or set fail to 'both'")
    of_groups = options.get("group_probability")
    if of_groups is not None and host.groups is None:
        raise InputError("group_probability is given, but there are no groups; give groups")
    if hasattr(given, "items") and not (issparse(given) or hasattr(given, "columns")):
        edges, named = _by_key(host, given)
        if named and of_groups is not None:
            raise InputError("groups have a probability twice; give it in one of the two options")
        of_groups, source = named or of_groups, None
    elif given is None or isinstance(given, numbers.Real):
        edges, source = [given] * len(host.tails), lambda *_: given
    else:
        edges, source = host.edge_numbers(given, "probability"), given
    link_options = {
        **host.link_options,
        **({"probability": source} if isinstance(source, Hashable) and source else {}),
    }
    host = replace(host, probabilities=edges, node_probabilities=nodes, link_options=link_options)
    return host, {**options, "fail": fail, "group_probability": of_groups}


def stated_probabilities(host: Host[Any], network: Network, options: Options) -> RealArray:
    """For each element of the network. One that has none never fails, and gets a warning."""
    groups = network.groups
    edges, has_none = _checked(host.probabilities, len(host.tails), host.describe_edge)
    is_due = np.zeros(len(edges), bool)
    is_due[network.origin] = network.breakable[: network.first_node]
    _warn_of_missing(has_none & is_due, "links", host.describe_edge)
    if network.has_only_edges:
        return edges[network.origin]
    given = [0] * len(host.nodes) if host.node_probabilities is None else host.node_probabilities
    nodes, has_none = _checked(given, len(host.nodes), host.describe_node)
    _warn_of_missing(
        has_none & network.breakable[network.first_node : network.first_group],
        "nodes",
        host.describe_node,
    )
    is_segment = np.isin(np.arange(len(groups.names)), groups.owners[groups.in_segment])
    return np.r_[
        edges[network.origin],
        nodes,
        _of_groups(groups.names, is_segment, options["group_probability"]),
    ]


def _of_groups(names: Sequence[Any], is_segment: Mask, given: Any) -> RealArray:
    def describe(group: int) -> str:
        return f"the group {names[group]!r}"

    if not hasattr(given, "items"):
        given = {name: given for name, flag in zip(names, is_segment, strict=True) if not flag}
    if odd := given.keys() - {
        name for name, flag in zip(names, is_segment, strict=True) if not flag
    }:
        raise InputError(
            f"{min(odd, key=str)!r} has a probability, but is no group; a valve segment takes its "
            "probability from its own links"
        )
    chances, has_none = _checked([given.get(name) for name in names], len(names), describe)
    _warn_of_missing(has_none & ~is_segment, "groups", describe)
    return chances


def _by_key(host: Host[Any], given: Mapping[Any, Any]) -> tuple[list[Any], dict[Any, Any]]:
    """From a mapping whose keys are edges and the names of groups."""
    groups = host.groups if hasattr(host.groups, "items") else members_by_name(host.groups or ())
    edges = [None] * len(host.tails)
    named: dict[Any, Any] = {}
    for key, chance in given.items():
        links = host.find_edge(key)
        if bool(links) == (key in groups):
            problem = "both an edge and a group" if links else "neither an edge nor a group"
            raise InputError(
                f"probability has the key {key!r}, which is {problem}; name each edge as a result "
                "does, and use group_probability for groups whose names are numbers"
            )
        named |= {} if links else {key: chance}
        for link in links:
            edges[link] = chance
    return edges, named


def _checked(values: Any, count: int, describe: Callable[[int], str]) -> tuple[RealArray, Mask]:
    if not hasattr(values, "__len__") or len(values) != count:
        raise InputError(f"the probabilities must be one number, or one for each of the {count:,}")
    chances, is_infinite = read_numbers(values, count, PROBABILITY, describe)
    for at in indices_of((chances > 1) | is_infinite)[:1].tolist():
        raise InputError(
            f"{describe(at)} has probability {list(values)[at]}; probabilities must lie between 0 "
            "and 1, so divide a percentage by 100"
        )
    return chances.astype(np.float64), np.fromiter(map(is_missing, values), bool, len(values))


def _warn_of_missing(has_none: Mask, kind: str, describe: Callable[[int], str]) -> None:
    if len(missing := indices_of(has_none)):
        warn(
            f"{len(missing):,} of {len(has_none):,} {kind} have no probability, and so never fail, "
            f"among them {describe(missing[0])}"
        )
