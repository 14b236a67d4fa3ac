"""An answer as GeoJSON, which is in longitude and latitude."""

import json
import math
import re
from collections.abc import Callable
from typing import Any

from critedge._present.drawing.geometry import (
    LONGITUDE_LATITUDE,
    is_longitude_latitude,
    transformer,
)
from critedge.core.errors import InputError, warn
from critedge.io.maps.antimeridian import HALF_TURN, cut_shape
from critedge.io.writers.layer import Layer, Shape


def as_geojson(layer: Layer) -> bytes:
    (shapes, crs), columns = layer.places(), layer.typed_columns()
    collection: dict[str, Any] = {"type": "FeatureCollection", "name": layer.name}
    if crs is None:
        warn(
            "the network states no coordinate system, and a GIS takes GeoJSON for longitude and "
            "latitude; set the system there"
        )
    elif is_longitude_latitude(crs):
        shapes = [cut_shape(_moved(shape, _wrapped)) for shape in shapes]
    else:
        try:
            transform = transformer(crs, LONGITUDE_LATITUDE)
            shapes = [cut_shape(_moved(shape, transform)) for shape in shapes]
        except (ModuleNotFoundError, InputError) as error:
            warn(f"the GeoJSON is not in longitude and latitude, so web maps misplace it: {error}")
            # The standard has dropped this member, but GDAL still reads it.
            name = re.sub(r"(?i)^EPSG:(?=\d+$)", "urn:ogc:def:crs:EPSG::", crs)
            collection["crs"] = {"type": "name", "properties": {"name": name}}
    collection["features"] = [
        {"type": "Feature", "properties": dict(zip(columns, row, strict=True)), "geometry": shape}
        for shape, *row in zip(shapes, *columns.values(), strict=True)
    ]
    text = json.dumps(collection, ensure_ascii=False, allow_nan=False)
    return text.encode(errors="backslashreplace")


def _wrapped(longitude: float, latitude: float) -> tuple[float, float]:
    """Maps of the Pacific often count longitude from 0 to 360."""
    is_beyond = HALF_TURN < abs(longitude) <= 2 * HALF_TURN
    return longitude - math.copysign(2 * HALF_TURN, longitude) if is_beyond else longitude, latitude


def _moved(shape: Shape, transform: Callable[..., Any]) -> Shape:
    def move(coordinates: Any) -> list[Any]:
        if not (coordinates and isinstance(coordinates[0], int | float)):
            return list(map(move, coordinates))
        if not all(map(math.isfinite, point := transform(*coordinates[:2]))):
            raise InputError(f"{coordinates[:2]} is no place in its stated system")
        return [*point, *coordinates[2:3]]

    if shape is None:
        return None
    if "geometries" in shape:
        return {
            "type": shape["type"],
            "geometries": [_moved(s, transform) for s in shape["geometries"]],
        }
    return {"type": shape["type"], "coordinates": move(shape["coordinates"])}
