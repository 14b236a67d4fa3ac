"""GeoJSON, with the coordinate system that older files state."""

from critedge._present.drawing.geometry import LONGITUDE_LATITUDE
from critedge.core.errors import InputError
from critedge.io.document import Document, ReadOptions
from critedge.io.maps.features import Features
from critedge.io.maps.lines import read_lines
from critedge.io.text import parse_json


def read_geojson(text: str, options: ReadOptions) -> Document:
    return read_lines(parse_features(text), options)


def parse_features(text: str) -> Features:
    data = parse_json(text)
    try:
        features = [data] if data.get("type") == "Feature" else data["features"]
        records = [
            ({"id": each["id"]} if "id" in each else {}) | dict(each.get("properties") or {})
            for each in features
        ]
        shapes = [feature["geometry"] for feature in features]
        crs = ((data.get("crs") or {}).get("properties") or {}).get("name")
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError("it is not a GeoJSON collection of features; export it again") from None
    names = dict.fromkeys(name for record in records for name in record)
    columns = {name: [record.get(name) for record in records] for name in names}
    texts = [n for n, values in columns.items() if all(isinstance(v, str | None) for v in values)]
    types = dict.fromkeys(texts, "object")
    return Features(columns, shapes, crs or LONGITUDE_LATITUDE, types, is_crs_assumed=not crs)
