"""An answer as GeoJSON."""

import json
import re
from typing import Any

from critedge.core.errors import warn
from critedge.io.writers.layer import Layer

_DEFAULT_SYSTEM = re.compile(r"CRS:?84|EPSG:+4326$", re.IGNORECASE)


def as_geojson(layer: Layer) -> bytes:
    (shapes, crs), columns = layer.places(), layer.typed_columns()
    collection: dict[str, Any] = {"type": "FeatureCollection", "name": layer.name}
    if crs is None:
        warn(
            "the network states no coordinate system, and a GIS takes GeoJSON for longitude and "
            "latitude; set the system there"
        )
    elif not _DEFAULT_SYSTEM.search(crs):
        # The standard has dropped this member, but it is how GDAL writes and reads other systems.
        name = re.sub(r"(?i)^EPSG:(?=\d+$)", "urn:ogc:def:crs:EPSG::", crs)
        collection["crs"] = {"type": "name", "properties": {"name": name}}
    collection["features"] = [
        {"type": "Feature", "properties": dict(zip(columns, row, strict=True)), "geometry": shape}
        for shape, *row in zip(shapes, *columns.values(), strict=True)
    ]
    text = json.dumps(collection, ensure_ascii=False, allow_nan=False)
    return text.encode(errors="backslashreplace")
