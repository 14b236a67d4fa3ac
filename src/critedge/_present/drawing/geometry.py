"""The lines in a geometry, in whichever form it came, and what a coordinate system implies."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from critedge.core.errors import InputError
from critedge.core.structures.arrays import RealArray

LONGITUDE_LATITUDE = "EPSG:4326"
_IN_DEGREES = re.compile(r"CRS:?84|^GEOG|EPSG:+4\d{3}$|longlat", re.IGNORECASE)
_WELL_KNOWN_LINES = re.compile(r"\s*(SRID=\d+;)?(MULTI)?LINESTRING", re.IGNORECASE)


def lines_of(shape: Any) -> list[RealArray]:
    """Rows of x and y for each line of a shapely object, a GeoJSON geometry or well-known text."""
    shape = getattr(shape, "__geo_interface__", shape)
    try:
        if isinstance(shape, str) and _WELL_KNOWN_LINES.match(shape):
            runs = re.findall(r"\(([^()]+)\)", shape)
            lines = [[point.split() for point in run.split(",")] for run in runs]
        elif not isinstance(shape, Mapping):
            return []
        elif shape["type"] == "GeometryCollection":
            return [line for part in shape["geometries"] for line in lines_of(part)]
        elif shape["type"] == "LineString":
            lines = [shape["coordinates"]]
        else:
            lines = shape["coordinates"] if shape["type"] == "MultiLineString" else []
        arrays = [
            np.array([(x, y) for x, y, *_ in line], np.float64) for line in lines if len(line)
        ]
        if all(np.isfinite(line).all() for line in arrays):
            return arrays
    except (KeyError, TypeError, ValueError):
        pass
    raise InputError(f"the geometry {str(shape)[:60]!r} is not valid; mend it")


def is_geographic(crs: str | None, points: Any) -> bool:
    """Whether the points are longitudes and latitudes."""
    is_outside = abs(np.reshape(points, (-1, 2))) > (360, 90)
    return bool(crs and _IN_DEGREES.search(crs) and not is_outside.any())
