"""GeoJSON, with the coordinate system that older files state."""

from critedge._present.drawing.geometry import LONGITUDE_LATITUDE, is_geographic
from critedge.core.errors import InputError
from critedge.io.document import Document, ReadOptions
from critedge.io.readers.lines import read_lines
from critedge.io.text import parse_json


def read_geojson(text: str, options: ReadOptions) -> Document:
    data = parse_json(text)
    try:
        features = [data] if data.get("type") == "Feature" else data["features"]
        records = [
            {"id": feature["id"]} | dict(feature.get("properties") or {})
            if "id" in feature
            else dict(feature.get("properties") or {})
            for feature in features
        ]
        shapes = [feature["geometry"] for feature in features]
        crs = ((data.get("crs") or {}).get("properties") or {}).get("name")
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError("it is not a GeoJSON collection of features; export it again") from None
    names = dict.fromkeys(name for record in records for name in record)
    columns = {name: [record.get(name) for record in records] for name in names}
    document = read_lines(columns, shapes, crs or LONGITUDE_LATITUDE, options)
    points = list(zip(document.node_columns["x"], document.node_columns["y"], strict=True))
    if not crs and not is_geographic(LONGITUDE_LATITUDE, points):
        document.crs = None  # many programs write projected coordinates and do not say so
    return document
