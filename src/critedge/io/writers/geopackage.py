"""An answer as layers of a GeoPackage, through pyogrio. Other layers in the file are kept."""

import datetime
import shutil
import sqlite3
import warnings
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from critedge.core.errors import InputError, require, warn
from critedge.core.structures.arrays import Array
from critedge.io.writers.layer import Layer, free_name

#: The description by which a layer is known as ours.
_MARK = "Made by critedge"
# Version 0.2 wrote one layer to a file, which began with these fields and had no mark.
_FIRST_FIELDS = ("source", "target", "weight"), ("node", "area", "role"), ("node", "spot", "role")
_SQLITE = b"SQLite format 3\0"
# GDAL counts time zones in quarters of an hour from this, and 0 is for none.
_UTC, _QUARTER = 100, datetime.timedelta(minutes=15)


def check_geopackage(path: Path) -> None:
    require("pyogrio", "gis"), require("shapely", "gis")
    path = path.resolve()
    if any(path.with_name(path.name + ending).exists() for ending in ("-wal", "-journal")):
        raise InputError(
            f"{path.name} is open in another program, or was not closed; close it there first"
        )


def write_geopackage(layers: Sequence[Layer], path: Path, draft: Path) -> None:
    """Fill the `draft` that is to take the place of `path`."""
    pyogrio = require("pyogrio", "gis")
    check_geopackage(path)
    try:
        others: dict[str, None] = {}
        if _is_database(path):
            shutil.copyfile(path, draft)
            others = dict.fromkeys(_layers_of_others(draft))
        for layer in layers:
            name = layer.name
            if free_name(name, others) != name:
                name = free_name(f"critedge_{name}", others)
                warn(f"{path.name} has its own layer {layer.name!r}, so ours is named {name!r}")
            _write_layer(layer, name, draft)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise InputError(
            f"cannot write {path} as a GeoPackage ({error}); choose another name"
        ) from None


def _is_database(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(_SQLITE)) == _SQLITE


def _layers_of_others(path: Path) -> list[str]:
    """Whatever has a table: rasters and styles too."""
    with closing(sqlite3.connect(path)) as database:
        try:
            marks = dict(database.execute("SELECT table_name, description FROM gpkg_contents"))
            names = [name for (name,) in database.execute("SELECT name FROM sqlite_master")]
        except sqlite3.Error as error:
            raise InputError(
                f"the file to save to is a database, but no GeoPackage ({error}); choose another "
                "name"
            ) from None
        if list(marks) in (["links"], ["nodes"]):
            fields = database.execute("SELECT name FROM pragma_table_info(?)", list(marks))
            if tuple(name for (name,) in fields)[2:5] in _FIRST_FIELDS:
                marks = dict.fromkeys(marks, _MARK)
    return [name for name in names if marks.get(name) != _MARK]


def _write_layer(layer: Layer, name: str, path: Path) -> None:
    pyogrio, shapely = require("pyogrio", "gis"), require("shapely", "gis")
    (shapes, crs), columns = layer.places(), layer.typed_columns()
    geometries = np.array([shape and shapely.geometry.shape(shape) for shape in shapes], object)
    kinds = {f"{g.geom_type}{' Z' * g.has_z}" for g in geometries if g is not None}
    zones = {}
    for key in (key for key in columns if layer.types.get(key) == "datetime64[ms]"):
        columns[key], zones[key] = _local_times(columns[key])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        pyogrio.raw.write(
            str(path),
            shapely.to_wkb(geometries),
            [_field(values, layer.types.get(key)) for key, values in columns.items()],
            list(columns),
            field_mask=[np.array([v is None for v in c], bool) for c in columns.values()],
            layer=name,
            driver="GPKG",
            geometry_type=kinds.pop() if len(kinds) == 1 else "Unknown",
            crs=crs,
            layer_options={
                "FID": free_name("fid", columns),
                "GEOMETRY_NAME": free_name("geom", columns),
                "DESCRIPTION": _MARK,
            },
            gdal_tz_offsets=zones,
        )


def _local_times(texts: list[str | None]) -> tuple[list[Any], Array]:
    times = [text and datetime.datetime.fromisoformat(text.replace("/", "-")) for text in texts]
    offsets = [time.utcoffset() if time else None for time in times]
    zones = [0 if offset is None else _UTC + offset // _QUARTER for offset in offsets]
    return [time.replace(tzinfo=None) if time else None for time in times], np.array(zones)


def _field(values: list[Any], kind: str | None) -> Array:
    if kind and kind.startswith("datetime"):
        return np.array(values, kind)
    kinds = {type(value) for value in values if value is not None}
    if kind == "object" or str in kinds or not (kinds or kind):
        return np.array(values, object)
    return np.array([False if value is None else value for value in values], kind)
