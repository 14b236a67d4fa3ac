"""Whatever GDAL reads, through pyogrio; and GeoDataFrames."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from critedge._present.attributes import is_blank
from critedge.core.errors import InputError, require
from critedge.core.structures.arrays import Array
from critedge.io.document import Document, ReadOptions, check_size, choose_layer
from critedge.io.maps import openstreetmap
from critedge.io.maps.confinement import confined
from critedge.io.maps.features import Features
from critedge.io.maps.lines import read_lines
from critedge.io.numerals import LARGEST_EXACT

_HARMLESS_WARNINGS = r".*(Non closed ring|does not support open option|Measured \(M\) geometry)"


def read_layer(path: Path, options: ReadOptions) -> Document:
    document = read_lines(features := read_features(path, options, "Line"), options)
    if path.suffix.lower() == ".shp" and not features.columns:
        document.notices.append("the lines have no attributes; is the .dbf file beside it?")
    return document


def read_features(path: Path, options: ReadOptions, kind: str) -> Features:
    """From the layer that is asked for, or else the only one for this `kind` of shape."""
    pyogrio = require("pyogrio", "gis")
    try:
        with confined(path) as (source, is_osm), warnings.catch_warnings():
            warnings.filterwarnings("ignore", _HARMLESS_WARNINGS)
            kinds = {name: str(shape) for name, shape in pyogrio.list_layers(source)}
            likely = [name for name in kinds if kind in kinds[name] or "Unknown" in kinds[name]]
            wanted = options.layer or ("lines" if is_osm and kind == "Line" else None)
            layer = choose_layer(list(kinds), likely or list(kinds), wanted, "layer")
            if is_osm and layer == "lines":
                return _read_roads(source, options)
            features = _read(source, layer, options.encoding)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError) as error:
        raise InputError(f"it cannot be opened as a map ({error}); export it again") from None
    return replace(features, remarks=[f"read from the layer {layer!r}"] if len(kinds) > 1 else [])


def _read_roads(source: str, options: ReadOptions) -> Features:
    settings = Path(f"{source}.ini")  # in the folder that was made for the source
    settings.write_text(openstreetmap.SETTINGS, "ascii")
    ways, nodes = (
        _read(source, layer, options.encoding, CONFIG_FILE=str(settings))
        for layer in ("lines", "points")
    )
    return openstreetmap.roads_of(ways, nodes, keeps_closed=options.every_row)


def _read(source: str, layer: str, encoding: str | None, **opening: str) -> Features:
    pyogrio, shapely = require("pyogrio", "gis"), require("shapely", "gis")
    info = pyogrio.read_info(source, layer=layer, **opening)
    check_size(0, info["features"], is_stated=False)
    read = partial(
        pyogrio.raw.read, source, layer=layer, encoding=encoding, return_fids=True, **opening
    )
    facts, fids, shapes, values = read(datetime_as_string=True)
    types = dict(zip(map(str, info["fields"]), map(str, info["dtypes"]), strict=True))
    columns = {}
    for name, column in zip(map(str, facts["fields"]), values, strict=True):
        is_rounded = types[name] == "int64" != column.dtype and (abs(column) >= LARGEST_EXACT).any()
        columns[name] = _exactly(read, name, fids) if is_rounded else _listed(column, types[name])
    if key := info["fid_column"]:
        columns.setdefault(key, fids.tolist())
    try:
        shapes = np.full(len(fids), None) if shapes is None else shapely.from_wkb(shapes)
    except shapely.errors.ShapelyError as error:
        raise InputError(f"it holds a geometry that is not valid ({error}); mend it") from None
    types = {name: "object" if kind.startswith("list") else kind for name, kind in types.items()}
    # GML with no schema is all text, as a table is.
    is_untyped = info["driver"] == "GML" and set(types.values()) == {"object"}
    return Features(columns, shapes, facts["crs"], {} if is_untyped else types)


def _listed(column: Array, kind: str) -> list[Any]:
    """pyogrio gives whole numbers and flags as floats if any is missing, and lists as arrays."""
    if kind.startswith("list"):
        return [None if cell is None else np.asarray(cell).tolist() for cell in column]
    if column.dtype.kind != "f" or kind.startswith("float"):
        return column.tolist()
    convert = bool if kind == "bool" else int
    return [None if is_blank(value) else convert(value) for value in column.tolist()]


def _exactly(read: Callable[..., Any], name: str, fids: Array) -> list[int | None]:
    """A column of large whole numbers, read again without the gaps that made floats of them."""
    quoted = name.replace('"', '""')
    _, present, _, (column,) = read(
        columns=[name], where=f'"{quoted}" IS NOT NULL', read_geometry=False
    )
    return list(map(dict(zip(present.tolist(), column.tolist(), strict=True)).get, fids.tolist()))


def read_frame(frame: Any, options: ReadOptions) -> Document:
    """An index with names, such as the ends that OSMnx puts there, counts as columns."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    table = frame.reset_index(levels) if levels else frame
    columns = {str(n): table[n].tolist() for n in table.columns if n != frame.geometry.name}
    if not levels:
        columns.setdefault("index", frame.index.tolist())
    crs = frame.crs.to_string() if frame.crs else None
    return read_lines(Features(columns, np.asarray(frame.geometry.values), crs), options)
