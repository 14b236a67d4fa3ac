"""Whatever GDAL reads, through pyogrio; and GeoDataFrames."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from critedge._present.attributes import is_blank
from critedge._present.wording import count_of
from critedge.core.errors import InputError, require
from critedge.core.structures.arrays import Array, indices_of
from critedge.io.document import Document, ReadOptions, check_size, choose_layer
from critedge.io.maps.confinement import confined
from critedge.io.maps.features import Features
from critedge.io.maps.lines import read_lines

_MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")
#: The values of OpenStreetMap's ``highway`` on which a vehicle can drive.
_ROADS = {
    *_MAIN_ROADS,
    *(f"{road}_link" for road in _MAIN_ROADS),
    *("unclassified", "residential", "living_street", "service", "road", "busway"),
}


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
            warnings.filterwarnings("ignore", ".*(Non closed ring|does not support open option)")
            kinds = {name: str(shape) for name, shape in pyogrio.list_layers(source)}
            likely = [name for name in kinds if kind in kinds[name] or "Unknown" in kinds[name]]
            wanted = options.layer or ("lines" if is_osm and kind == "Line" else None)
            layer = choose_layer(list(kinds), likely or list(kinds), wanted, "layer")
            features = _read(source, layer, options.encoding)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError) as error:
        raise InputError(f"it cannot be opened as a map ({error}); export it again") from None
    if is_osm and layer == "lines":
        return _roads(features)
    return replace(features, remarks=[f"read from the layer {layer!r}"] if len(kinds) > 1 else [])


def _read(source: str, layer: str, encoding: str | None) -> Features:
    pyogrio, shapely = require("pyogrio", "gis"), require("shapely", "gis")
    info = pyogrio.read_info(source, layer=layer)
    check_size(0, info["features"], is_stated=False)
    facts, fids, shapes, values = pyogrio.raw.read(
        source, layer=layer, encoding=encoding, return_fids=True, datetime_as_string=True
    )
    types = dict(zip(map(str, info["fields"]), map(str, info["dtypes"]), strict=True))
    names = map(str, facts["fields"])
    columns = {
        name: _listed(column, types[name]) for name, column in zip(names, values, strict=True)
    }
    if key := info["fid_column"]:
        columns.setdefault(key, fids.tolist())
    try:
        shapes = np.full(len(fids), None) if shapes is None else shapely.from_wkb(shapes)
    except shapely.errors.ShapelyError as error:
        raise InputError(f"it holds a geometry that is not valid ({error}); mend it") from None
    return Features(columns, shapes, facts["crs"], types)


def _listed(column: Array, kind: str) -> list[Any]:
    """pyogrio gives whole numbers and flags as floats if any is missing."""
    if column.dtype.kind != "f" or kind.startswith("float"):
        return column.tolist()
    convert = bool if kind == "bool" else int
    return [None if is_blank(value) else convert(value) for value in column.tolist()]


def _roads(ways: Features) -> Features:
    rows = indices_of(np.array([kind in _ROADS for kind in ways.columns["highway"]], bool)).tolist()
    if not rows:
        raise InputError("it holds no roads; export the ways that you mean as a layer")
    columns = {
        name: [ways.columns[name][at] for at in rows] for name in ("osm_id", "name", "highway")
    }
    others = count_of(len(ways.shapes) - len(rows), "other way")
    remark = f"read {count_of(len(rows), 'road')}, and left out {others}, such as paths and rivers"
    return replace(ways, columns=columns, shapes=ways.shapes[rows], is_noded=True, remarks=[remark])


def read_frame(frame: Any, options: ReadOptions) -> Document:
    """An index with names, such as the ends that OSMnx puts there, counts as columns."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    table = frame.reset_index(levels) if levels else frame
    columns = {str(n): table[n].tolist() for n in table.columns if n != frame.geometry.name}
    if not levels:
        columns.setdefault("index", frame.index.tolist())
    crs = frame.crs.to_string() if frame.crs else None
    return read_lines(Features(columns, np.asarray(frame.geometry.values), crs), options)
