"""Lines in longitude and latitude that cross the antimeridian, cut there as RFC 7946 asks."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

#: A step of more degrees of longitude than this goes the other way round the globe.
HALF_TURN = 180

Line = Sequence[Sequence[float]]


def cut_line(line: Line) -> list[Line]:
    """The parts on either side. A line that counts longitude past 180 does not jump, and stays."""
    if any(abs(point[0]) > HALF_TURN for point in line):
        return [line]
    parts = [list(line[:1])]
    for start, end in itertools.pairwise(line):
        if abs(end[0] - start[0]) > HALF_TURN:
            border = math.copysign(HALF_TURN, start[0])
            before, after = abs(border - start[0]), abs(border + end[0])
            share = before and before / (before + after)
            rest = [a + (b - a) * share for a, b in zip(start[1:], end[1:], strict=False)]
            parts[-1] += [[border, *rest]] if before else []
            parts.append([[-border, *rest]] if after else [])
        parts[-1].append(end)
    return [part for part in parts if len(part) > 1] or [[line[0], line[0]]]


def cut_shape(shape: Mapping[str, Any] | None) -> Mapping[str, Any] | None:
    """Likewise for a geometry in GeoJSON's form."""
    if shape is not None and "geometries" in shape:
        return {**shape, "geometries": list(map(cut_shape, shape["geometries"]))}
    if shape is None or shape["type"] not in ("LineString", "MultiLineString"):
        return shape
    lines = [shape["coordinates"]] if shape["type"] == "LineString" else shape["coordinates"]
    parts = [part for line in lines if len(line) for part in cut_line(line)]
    if shape["type"] == "LineString" and len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}
