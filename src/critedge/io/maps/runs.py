"""The geometry of a layer in flat arrays, so that a million lines need no loop."""

import math
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from critedge._present.drawing.geometry import lines_of
from critedge.core.errors import InputError
from critedge.core.structures.arrays import Array, Mask, RealArray, running_sums
from critedge.io.maps.antimeridian import HALF_TURN

# shapely's numbers for a line, a ring, several lines and a collection.
_LINE, _RING, _LINES, _COLLECTION = 1, 2, 5, 7
_MEASURED_TEXT = re.compile(r"[^(]*LINESTRING\s*M\s*\(", re.IGNORECASE)


@dataclass(frozen=True)
class Runs:
    """Unbroken lines. Parts of a feature are one run where each begins at the end of the last."""

    #: Rows of x, y and height, which is NaN where none is given. None repeats the one before.
    points: RealArray
    #: Where each run begins among the points, and then their count.
    starts: Array
    #: The feature that each run is of.
    features: Array

    @classmethod
    def of(cls, shapes: Sequence[Any]) -> Self:
        shapely = sys.modules.get("shapely")
        is_native = (
            shapely and isinstance(shapes, np.ndarray) and shapely.is_valid_input(shapes).all()
        )
        points, sizes, features = _from_shapely(shapely, shapes) if is_native else _from_any(shapes)
        if len(odd := np.flatnonzero(~np.isfinite(points[:, :2]).all(axis=1))):
            feature = features.repeat(sizes)[odd[0]]
            raise InputError(f"the geometry of feature {feature + 1} is not valid; mend it")
        is_first, is_repeat = np.zeros((2, len(points)), bool)
        firsts = running_sums(sizes)[:-1]
        is_repeat[1:] = (points[1:, 0] == points[:-1, 0]) & (points[1:, 1] == points[:-1, 1])
        # GeoJSON cuts a line at the antimeridian, where it goes on from the other side of the map.
        (x, y), (last_x, last_y) = points[firsts, :2].T, points[firsts - 1, :2].T
        goes_on = is_repeat[firsts] | ((abs(x) == HALF_TURN) & (x == -last_x) & (y == last_y))
        is_new = ~goes_on | (np.diff(features, prepend=-1) > 0)
        is_first[firsts[is_new]] = True
        is_kept = is_first | ~is_repeat
        # A line of no length keeps two points all the same.
        counts = is_kept.astype(np.int64)
        counts[is_first] += np.add.reduceat(counts, firsts[is_new]) == 1 if len(firsts) else 0
        starts = running_sums(counts)
        return cls(
            points.repeat(counts, axis=0),
            np.append(starts[:-1][is_first], starts[-1]),
            features[is_new],
        )

    def only(self, is_wanted: Mask) -> Self:
        if is_wanted.all():
            return self
        starts = running_sums(np.diff(self.starts)[is_wanted])
        return type(self)(self.points[is_wanted[self.owners]], starts, self.features[is_wanted])

    def __len__(self) -> int:
        return len(self.features)

    @cached_property
    def owners(self) -> Array:
        """The run that each point is on."""
        return np.arange(len(self)).repeat(np.diff(self.starts))

    @cached_property
    def is_end(self) -> Mask:
        is_end = np.zeros(len(self.points), bool)
        is_end[self.starts[:-1]] = is_end[self.starts[1:] - 1] = True
        return is_end

    @cached_property
    def _distinct(self) -> tuple[Array, Array]:
        return np.unique(self.points[:, 0] + 1j * self.points[:, 1], return_inverse=True)

    @property
    def spots(self) -> RealArray:
        """The distinct points in plan, sorted."""
        return self._distinct[0].view(np.float64).reshape(-1, 2)

    @property
    def spot_of(self) -> Array:
        return self._distinct[1]

    def part(self, first: int, first_share: float, last: int, last_share: float) -> dict[str, Any]:
        """As GeoJSON: from some way past the point `first` to some way past the point `last`."""
        points = self.points[first : last + 1 + bool(last_share)].tolist()
        start = _between(points[0], points[1], first_share) if first_share else points[0]
        end = _between(points[-2], points[-1], last_share) if last_share else points[-1]
        width = 2 if math.isnan(start[2]) else 3
        return {
            "type": "LineString",
            "coordinates": [p[:width] for p in (start, *points[1:-1], end)],
        }


def _between(one: list[float], other: list[float], share: float) -> list[float]:
    return [a + (b - a) * share for a, b in zip(one, other, strict=True)]


def _from_shapely(shapely: Any, shapes: Any) -> tuple[RealArray, Array, Array]:
    features = np.arange(len(shapes))
    while np.isin(kinds := shapely.get_type_id(shapes), (_LINES, _COLLECTION)).any():
        shapes, owners = shapely.get_parts(shapes, return_index=True)
        features = features[owners]
    sizes = shapely.get_num_coordinates(shapes)
    is_line = np.isin(kinds, (_LINE, _RING)) & (sizes > 0)
    return (
        shapely.get_coordinates(shapes[is_line], include_z=True),
        sizes[is_line],
        features[is_line],
    )


def _with_heights(shape: Any) -> list[RealArray]:
    """The third number of a measured line is a distance along it, and no height."""
    lines = lines_of(shape, with_heights=True)
    if isinstance(shape, str) and _MEASURED_TEXT.match(shape):
        for line in lines:
            line[:, 2] = np.nan
    return lines


def _from_any(shapes: Sequence[Any]) -> tuple[RealArray, Array, Array]:
    parts = [(at, line) for at, shape in enumerate(shapes) for line in _with_heights(shape)]
    points = np.concatenate([np.empty((0, 3)), *(line for _, line in parts)])
    sizes, features = [len(line) for _, line in parts], [at for at, _ in parts]
    return points, np.array(sizes, int), np.array(features, int)
