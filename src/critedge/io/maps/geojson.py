"""GeoJSON, with the coordinate system that older files state."""

from typing import Any

from critedge._present.drawing.geometry import LONGITUDE_LATITUDE
from critedge.core.errors import InputError
from critedge.io.document import Document, ReadOptions
from critedge.io.maps.features import Features
from critedge.io.maps.lines import read_lines
from critedge.io.text import parse_json

_MOST_DIMENSIONS = 3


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
        shapes = [_mended(feature["geometry"]) for feature in features]
        crs = ((data.get("crs") or {}).get("properties") or {}).get("name")
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError("it is not a GeoJSON collection of features; export it again") from None
    names = dict.fromkeys(name for record in records for name in record)
    columns = {name: [record.get(name) for record in records] for name in names}
    texts = [n for n, values in columns.items() if all(isinstance(v, str | None) for v in values)]
    types = dict.fromkeys(texts, "object")
    return Features(columns, shapes, crs or LONGITUDE_LATITUDE, types, is_crs_assumed=not crs)


def _mended(shape: Any) -> Any:
    """A geometry as shapely takes it, which is stricter than the programs that write GeoJSON."""
    if not isinstance(shape, dict):
        return shape
    for part in shape.get("geometries") or ():
        _mended(part)
    positions: list[Any] = [shape.get("coordinates")]
    while positions and all(isinstance(each, list) for each in positions):
        if positions[0] and not isinstance(positions[0][0], list):
            _make_alike(positions)
            break
        positions = [inner for outer in positions for inner in outer]
    if shape.get("type") == "LineString" and len(shape.get("coordinates") or ()) == 1:
        shape["coordinates"] *= 2
    return shape


def _make_alike(positions: list[list[Any]]) -> None:
    """Some have a measure or a time after the height, no height at all, or numbers as text."""
    size = min(_MOST_DIMENSIONS, *map(len, positions))
    if any(None in position[2:size] for position in positions):
        size = 2
    for position in positions:
        position[:] = [float(each) if isinstance(each, str) else each for each in position[:size]]
