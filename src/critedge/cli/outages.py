"""What the flags say has failed already, or may strike: ``--outage`` and ``--hazard``."""

import argparse
from typing import Any

import numpy as np

from critedge._api.identifying import Finder, unknown
from critedge.core.model.host import Host
from critedge.io.dataset import split_names
from critedge.io.maps.hazards import read_hazards

_NODE_PREFIX, _ENDS_MARK = "node:", "--"


def read_outage(host: Host[Any], args: argparse.Namespace) -> dict[str, list[Any]]:
    """Each is a link's id, name or two ends as a--b, or a node. Models use one id for both."""
    finder, links, nodes = Finder(host), [], []
    given = args.outage or []
    for name in split_names(given, lambda text: finder.knows(text) or host.find_node(text)):
        node = name if host.find_node(name) else name.removeprefix(_NODE_PREFIX)
        if name in finder.by_id and not (args.fail == "nodes" and host.find_node(name)):
            links += finder.by_id[name]
        elif host.find_node(node):
            nodes.append(node)
        elif found := _between(host, name) or finder.called(name):
            links += found
        else:
            problem = f"--outage names {name!r}, which is no id, name, node or pair of ends a--b"
            raise unknown(problem, name, [*finder.by_id, *finder.by_name, *map(str, host.nodes)])
    return {"edges": links, "nodes": nodes}


def hazards_of(
    host: Host[Any], args: argparse.Namespace, options: dict[str, Any]
) -> list[tuple[str, list[int]]]:
    if not args.hazard:
        return []
    how = args.hazard_layer, args.hazard_event, options["protected"]
    return read_hazards(host, args.hazard, *how)


def _between(host: Host[Any], name: str) -> list[int]:
    ends = [at for end in name.split(_ENDS_MARK) for at in host.find_node(end.strip())]
    is_there = np.isin(host.tails, ends) & np.isin(host.heads, ends) & (host.tails != host.heads)
    return np.flatnonzero(is_there).tolist() if len(ends) == name.count(_ENDS_MARK) + 1 == 2 else []
