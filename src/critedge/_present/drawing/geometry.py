"""The lines in a geometry, in whichever form it came, and what a coordinate system implies."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from critedge.core.errors import InputError, require
from critedge.core.structures.arrays import RealArray

LONGITUDE_LATITUDE = "EPSG:4326"
EARTH_RADIUS = 6_371_000
_OWN_SYSTEM = re.compile(r"CRS:?84$|EPSG:+4326$", re.IGNORECASE)
WELL_KNOWN_LINES = re.compile(r"\s*(SRID=\d+;)?(MULTI)?LINESTRING", re.IGNORECASE)


def lines_of(shape: Any, *, with_heights: bool = False) -> list[RealArray]:
    """Rows of x and y for each line of a shapely object, a GeoJSON geometry or well-known text."""
    shape = getattr(shape, "__geo_interface__", shape)
    try:
        if isinstance(shape, str) and WELL_KNOWN_LINES.match(shape):
            runs = re.findall(r"\(([^()]+)\)", shape)
            lines = [[point.split() for point in run.split(",")] for run in runs]
        elif not isinstance(shape, Mapping):
            return []
        elif shape["type"] == "GeometryCollection":
            return [
                line
                for part in shape["geometries"]
                for line in lines_of(part, with_heights=with_heights)
            ]
        elif shape["type"] == "LineString":
            lines = [shape["coordinates"]]
        else:
            lines = shape["coordinates"] if shape["type"] == "MultiLineString" else []
        arrays = [
            np.array([(x, y, (*rest, "nan")[0]) for x, y, *rest in line], np.float64)
            for line in lines
            if len(line)
        ]
        if all(np.isfinite(line[:, :2]).all() for line in arrays):
            return arrays if with_heights else [line[:, :2] for line in arrays]
    except (KeyError, TypeError, ValueError):
        pass
    raise InputError(f"the geometry {str(shape)[:60]!r} is not valid; mend it")


def is_geographic(crs: str | None, points: Any) -> bool:
    """Whether the points are longitudes and latitudes."""
    is_outside = abs(np.reshape(points, (-1, 2))) > (360, 90)
    return bool(crs and not is_outside.any() and _is_in_degrees(crs))


def is_longitude_latitude(crs: str) -> bool:
    """Whether this is the one system that GeoJSON has."""
    return bool(_OWN_SYSTEM.search(crs))


@cache
def _is_in_degrees(crs: str) -> bool:
    if is_longitude_latitude(crs):
        return True
    try:
        return system_named(crs).is_geographic
    except (ModuleNotFoundError, InputError):  # the coordinates are in range, which must do
        return True


def system_named(crs: str) -> Any:
    pyproj = require("pyproj", "gis")
    try:
        return pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(
            f"the coordinate system {crs[:60]!r} is unknown; state it by its EPSG code"
        ) from None


def transformer(source: str, target: str) -> Any:
    """A function from x and y in one system to those in another, with east before north."""
    systems = system_named(source), system_named(target)
    pyproj = require("pyproj", "gis")
    try:
        return pyproj.Transformer.from_crs(*systems, always_xy=True).transform
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"{systems[0].name} cannot be turned into {systems[1].name}; state a system on the "
            "earth"
        ) from None


def on_the_globe(points: RealArray) -> RealArray:
    """Longitudes and latitudes as points in space, in metres."""
    east, north = np.radians(points).T
    axes = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    return EARTH_RADIUS * np.column_stack(axes)
