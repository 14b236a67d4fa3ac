"""`critedge.nearby_links`: candidates from where the nodes lie."""

import math
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from critedge._api.hosts import host_of
from critedge._present.drawing.geometry import EARTH_RADIUS, is_geographic, on_the_globe
from critedge._present.drawing.layout import own_coordinates
from critedge._present.wording import count_of
from critedge.core.errors import InputError, warn
from critedge.core.model.budget import is_amount
from critedge.core.structures.arrays import pair_keys

_MOST_CANDIDATES = 1_000_000


def nearby_links(G: Any, distance: float) -> list[tuple[Any, Any, dict[str, float]]]:
    """Return the links that could be built between nearby nodes, priced by their length.

    Parameters
    ----------
    G : networkx or igraph graph
        Its nodes need coordinates: ``x`` and ``y``, longitude and latitude, or ``pos``.
    distance : float
        The longest straight line: in metres if the nodes have longitudes and latitudes, and else
        in the unit of their coordinates.

    Returns
    -------
    list
        ``(u, v, {"price": length})`` for each two such nodes that no edge joins yet, for the option
        ``build`` of :func:`critedge.nx.reinforce`.

    Examples
    --------
    >>> import networkx as nx
    >>> G = nx.path_graph(3)
    >>> nx.set_node_attributes(G, {0: (0, 0), 1: (3, 0), 2: (3, 4)}, "pos")
    >>> critedge.nearby_links(G, 6)
    [(0, 2, {'price': 5.0})]
    """
    if not is_amount(distance):
        raise InputError(f"the distance is {distance!r}; it must be a number, 0 or more")
    host = host_of(G)
    points, crs = own_coordinates(host)
    if not len(placed := np.flatnonzero(~np.isnan(points).any(axis=1))):
        raise InputError("no node has coordinates; give them x and y, or lon and lat")
    if unplaced := len(points) - len(placed):
        warn(f"no link is offered to {count_of(unplaced, 'node')} with no coordinates")
    points, reach = points[placed], float(distance)
    if in_degrees := is_geographic(crs, points):
        points = on_the_globe(points)
        reach = 2 * EARTH_RADIUS * math.sin(min(reach / EARTH_RADIUS, math.pi) / 2)
    tree = KDTree(points)
    if (count := (tree.count_neighbors(tree, reach) - len(points)) // 2) > _MOST_CANDIDATES:
        raise InputError(
            f"{count:,} pairs of nodes lie within {distance:g}; give a shorter distance"
        )
    pairs = tree.query_pairs(reach, output_type="ndarray")
    pairs = pairs[np.lexsort(pairs.T[::-1])]
    pairs = pairs[~np.isin(pair_keys(*placed[pairs].T), pair_keys(host.tails, host.heads))]
    lengths = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    if in_degrees:
        lengths = 2 * EARTH_RADIUS * np.arcsin(np.minimum(lengths / (2 * EARTH_RADIUS), 1))
    rows = zip(host.node_array[placed[pairs]].tolist(), lengths.tolist(), strict=True)
    return [(one, other, {"price": length}) for (one, other), length in rows]
