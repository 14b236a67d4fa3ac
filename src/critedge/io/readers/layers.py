"""GeoPackages and Shapefiles through pyogrio, and GeoDataFrames."""

from pathlib import Path
from typing import Any

from critedge.core.errors import InputError, require
from critedge.io.document import Document, ReadOptions, choose_layer
from critedge.io.readers.lines import read_lines


def read_layer(path: Path, options: ReadOptions) -> Document:
    pyogrio, shapely = require("pyogrio", "gis"), require("shapely", "gis")
    try:
        kinds = {name: str(kind) for name, kind in pyogrio.list_layers(path.resolve())}
        lines = [name for name, kind in kinds.items() if "Line" in kind or "Unknown" in kind]
        layer = choose_layer(list(kinds), lines or list(kinds), options.layer, "layer")
        facts, fids, shapes, values = pyogrio.raw.read(
            path.resolve(),
            layer=layer,
            encoding=options.encoding,
            return_fids=True,
            datetime_as_string=True,
        )
        key = pyogrio.read_info(path.resolve(), layer=layer)["fid_column"]
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError) as error:
        raise InputError(f"it cannot be opened as a map ({error}); export it again") from None
    columns = {
        str(name): column.tolist() for name, column in zip(facts["fields"], values, strict=True)
    }
    if key:
        columns.setdefault(key, fids.tolist())
    shapes = [None] * len(fids) if shapes is None else shapely.from_wkb(shapes).tolist()
    document = read_lines(columns, shapes, facts["crs"], options)
    document.remarks += [f"read from the layer {layer!r}"] if len(kinds) > 1 else []
    if path.suffix.lower() == ".shp" and not columns:
        document.notices.append("the lines have no attributes; is the .dbf file beside it?")
    return document


def read_frame(frame: Any, options: ReadOptions) -> Document:
    """An index with names, such as the ends that OSMnx puts there, counts as columns."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    table = frame.reset_index(levels) if levels else frame
    columns = {str(n): table[n].tolist() for n in table.columns if n != frame.geometry.name}
    if not levels:
        columns.setdefault("index", frame.index.tolist())
    crs = frame.crs.to_string() if frame.crs else None
    return read_lines(columns, frame.geometry.tolist(), crs, options)
