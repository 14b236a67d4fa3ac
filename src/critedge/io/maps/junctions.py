"""Where lines meet: at their ends, at a vertex that they share, or where one ends on another."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from critedge._present.drawing.geometry import EARTH_RADIUS, on_the_globe
from critedge.core.errors import InputError, require
from critedge.core.structures.arrays import Array, IndexArray, RealArray, indices_of, pair_keys
from critedge.core.structures.graph import connect
from critedge.io.maps.antimeridian import HALF_TURN
from critedge.io.maps.runs import Runs

# Lines meet within this many metres or map units, or this share of the map's width if less.
_TOLERANCE, _MOST_SHARE = 0.1, 1e-3
#: A dead end that comes within this many tolerances of another line is a near miss.
NEAR = 10
#: Lines that are further apart than this in height pass over each other.
MOST_STEP = 2.0
_STRETCH = 8
_METRES_PER_DEGREE = math.radians(EARTH_RADIUS)


class Stops(NamedTuple):
    """Nodes along the runs, in order. Each lies `share` of the way from a `point` to the next."""

    point: Array
    share: RealArray
    node: IndexArray


class Joining:
    def __init__(
        self, runs: Runs, tolerance: float | None, *, in_degrees: bool, splits: bool, is_noded: bool
    ) -> None:
        self.runs, self.in_degrees = runs, in_degrees
        ends = indices_of(runs.is_end)
        shared, self.bridges = self._shared_vertices() if splits else (ends[:0], 0)
        points = np.sort(np.r_[ends, shared])
        is_used = np.zeros(len(runs.spots), bool)
        is_used[runs.spot_of[points]] = True
        spots = runs.spots[is_used]
        places = on_the_globe(spots) if in_degrees else spots
        self.tolerance = _checked(tolerance, places)
        tree = KDTree(places, balanced_tree=False, compact_nodes=False)
        near = tree.query_pairs(self.tolerance, output_type="ndarray").astype(np.int32)
        labels = connect(len(spots), near[:, 0].copy(), near[:, 1].copy())
        #: The place of each node.
        self.places: RealArray = spots[np.unique(labels, return_index=True)[1]]
        nodes = labels[(is_used.cumsum() - 1)[runs.spot_of[points]]]
        self.stops = Stops(points, np.zeros(len(points)), nodes)
        self._lowest, self._highest = _ranges(nodes, runs.points[points, 2], len(self.places))
        #: For each node, how far it stops short of another line; NaN unless it is a near miss.
        self.gaps = np.full(len(self.places), np.nan)
        self.shared_vertices, self.ends_on_lines = len(np.unique(runs.spot_of[shared])), 0
        self.lacks_shapely = splits and not is_noded and not _has_shapely()
        if splits and not (is_noded or self.lacks_shapely):
            self._join_ends_on_lines()

    @property
    def uneven_nodes(self) -> int:
        return int((self._highest - self._lowest > MOST_STEP).sum())

    def _shared_vertices(self) -> tuple[Array, int]:
        """Lines that run on together do not meet at each vertex, only where their ways part."""
        runs, spot = self.runs, self.runs.spot_of
        points = indices_of(np.bincount(spot)[spot] > 1)
        is_inner = ~runs.is_end[points]
        inner, ways = points[is_inner], np.full(len(points), -1)
        ways[is_inner] = pair_keys(*(spot[inner + step].astype(np.int32) for step in (-1, 1)))
        some_way, parts = np.zeros(len(runs.spots), np.int64), np.zeros(len(runs.spots), bool)
        some_way[spot[points]] = ways
        parts[spot[points[ways != some_way[spot[points]]]]] = True
        lowest, highest = _ranges(spot[points], runs.points[points, 2], len(runs.spots))
        meeting = inner[parts[spot[inner]]]
        is_above = (highest - lowest)[spot[meeting]] > MOST_STEP
        return meeting[~is_above], len(np.unique(spot[meeting[is_above]]))

    def _join_ends_on_lines(self) -> None:
        runs, stops = self.runs, self.stops
        nodes, segments = self._candidates()
        share, distance = self._nearest(self.places[nodes], segments)
        pairs = pair_keys(nodes, len(self.places) + runs.owners[segments])
        order = np.lexsort((distance, pairs))
        best = order[np.diff(pairs[order], prepend=-1) != 0]
        nodes, segments, share, distance = nodes[best], segments[best], share[best], distance[best]
        height = runs.points[segments, 2] * (1 - share) + runs.points[segments + 1, 2] * share
        is_apart = np.fmax(self._lowest[nodes] - height, height - self._highest[nodes]) > MOST_STEP
        is_close = distance <= self.tolerance
        joins = is_close & ~is_apart
        self.ends_on_lines, self.bridges = (
            int(joins.sum()),
            self.bridges + int((is_close & is_apart).sum()),
        )
        added = segments[joins], share[joins], nodes[joins].astype(np.int32)
        point, share, node = (np.r_[old, new] for old, new in zip(stops, added, strict=True))
        order = np.lexsort((share, point)) if joins.any() else np.arange(len(point))
        self.stops = Stops(point[order], share[order], node[order])
        is_dead_end = np.bincount(node)[nodes] == 1
        misses = is_dead_end & ~is_close & ~is_apart & (distance <= NEAR * self.tolerance)
        np.fmin.at(self.gaps, nodes[misses], distance[misses])

    def _candidates(self) -> tuple[Array, Array]:
        """Nodes with the segments of other runs near them, each by its first point."""
        runs, stops, shapely = self.runs, self.stops, require("shapely", "gis")
        reach = NEAR * self.tolerance / self._scales(self.places)
        boxes = shapely.box(*(self.places - reach).T, *(self.places + reach).T)
        # A long line is indexed in stretches, so that its box holds little else.
        firsts = indices_of(
            (np.arange(len(runs.points)) - runs.starts[runs.owners]) % _STRETCH == 0
        )
        firsts = firsts[firsts + 1 < runs.starts[runs.owners[firsts] + 1]]
        counts = np.minimum(runs.starts[runs.owners[firsts] + 1] - 1 - firsts, _STRETCH)
        corners = (
            extreme(extreme.reduceat(runs.points[:, :2], firsts), runs.points[firsts + counts, :2])
            for extreme in (np.minimum, np.maximum)
        )
        tree = shapely.STRtree(shapely.linestrings(np.stack(list(corners), axis=1)))
        nodes, stretches = tree.query(boxes)
        on_runs = np.sort(runs.owners[stops.point] * len(self.places) + stops.node)
        asked = runs.owners[firsts[stretches]] * len(self.places) + nodes
        is_other = on_runs.take(on_runs.searchsorted(asked), mode="clip") != asked
        nodes, stretches = nodes[is_other], stretches[is_other]
        counts = counts[stretches]
        steps = np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)
        nodes, segments = nodes.repeat(counts), firsts[stretches].repeat(counts) + steps
        # In plan, a segment that crosses the antimeridian passes the far side of the globe.
        widths = abs(runs.points[segments + 1, 0] - runs.points[segments, 0])
        is_real = widths <= (HALF_TURN if self.in_degrees else math.inf)
        return nodes[is_real], segments[is_real]

    def _nearest(self, places: RealArray, segments: Array) -> tuple[RealArray, RealArray]:
        """How far along each segment it comes nearest to a place, and how near."""
        scales = self._scales(places)
        start, end = ((self.runs.points[segments + step, :2] - places) * scales for step in (0, 1))
        along = end - start
        share = -(start * along).sum(axis=1) / np.maximum(
            (along**2).sum(axis=1), np.finfo(float).tiny
        )
        share = share.clip(0, 1)
        return share, np.hypot(*(start + along * share[:, None]).T)

    def _scales(self, places: RealArray) -> RealArray:
        """The length of one step in x and in y, at each place."""
        scales = np.ones_like(places)
        if self.in_degrees:
            scales[:, 0] = np.maximum(np.cos(np.radians(places[:, 1])), 1e-3)
            scales *= _METRES_PER_DEGREE
        return scales


def _has_shapely() -> bool:
    try:
        return bool(require("shapely", "gis"))
    except ModuleNotFoundError:
        return False


def _checked(tolerance: float | None, places: RealArray) -> float:
    if tolerance is None:
        return min(_TOLERANCE, _MOST_SHARE * float(np.ptp(places, axis=0).max()))
    if not 0 <= tolerance < math.inf:
        raise InputError(f"the tolerance is {tolerance}; it must be a distance, 0 or more")
    return tolerance


def _ranges(groups: Array, heights: RealArray, count: int) -> tuple[RealArray, RealArray]:
    """The least and the greatest height in each group, or NaN if it has none."""
    lowest, highest = np.full((2, count), np.nan)
    known = ~np.isnan(heights)
    np.fmin.at(lowest, groups[known], heights[known])
    np.fmax.at(highest, groups[known], heights[known])
    return lowest, highest
