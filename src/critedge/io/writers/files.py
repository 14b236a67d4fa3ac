"""Write the command's files: whole, or not at all."""

import os
import secrets
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path

from critedge.core.errors import InputError
from critedge.io.writers.csv import as_csv
from critedge.io.writers.feature_collection import as_geojson
from critedge.io.writers.geopackage import check_geopackage, write_geopackage
from critedge.io.writers.layer import Layer

#: A file's bytes, or the layers to put in a GeoPackage.
Content = bytes | Sequence[Layer]

_OTHER_FORMATS = {
    *("xlsx", "xls", "xlsm", "xlsb", "ods", "tsv", "tab", "parquet", "feather", "arrow", "h5"),
    *("json", "jsonl", "xml", "yaml", "yml", "pkl", "pickle", "npy", "npz", "mat", "db", "sqlite"),
    *("shp", "dbf", "kml", "kmz", "gpx", "fgb", "gdb", "dxf", "dwg", "topojson", "geojsonl", "osm"),
    *("graphml", "gml", "gexf", "net", "mtx", "dot", "gv", "inp", "m", "tntp", "raw"),
    *("html", "htm", "md", "pdf", "doc", "docx", "png", "svg", "jpg", "jpeg", "tif", "tiff"),
    *("gz", "zip", "bz2", "xz", "zst", "7z", "tar"),
}


def check_destinations(paths: Sequence[Path], inputs: Sequence[Path | None]) -> None:
    """Fail before the work is done rather than after."""
    taken = {path.resolve() for path in inputs if path}
    for path in paths:
        if path.resolve() in taken:
            raise InputError(f"{path} is the input or another output; choose a different name")
        if not path.resolve().parent.is_dir():
            raise InputError(f"cannot write {path}: its folder does not exist; create it first")
        if path.exists() and not path.is_file():
            raise InputError(f"cannot write {path}: it is not a regular file; name a file")
        taken.add(path.resolve())


def write_all(contents: Mapping[Path, Content]) -> None:
    """Write every file beside its destination first, and only then move them into place."""
    drafts = {p: p.resolve().with_name(f".{secrets.token_hex(8)}.tmp{p.suffix}") for p in contents}
    try:
        for path, draft in drafts.items():
            try:
                _write_draft(contents[path], path, draft)
            except OSError as error:
                raise InputError(f"cannot write {path}: {error.strerror}") from None
        for path, draft in drafts.items():
            os.replace(draft, path.resolve())
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def _write_draft(content: Content, path: Path, draft: Path) -> None:
    if isinstance(content, bytes):
        draft.write_bytes(content)
    else:
        write_geopackage(content, path, draft)
    with draft.open("r+b") as file:
        os.fsync(file.fileno())
    if path.exists():
        shutil.copymode(path, draft)


def layer_format(path: Path) -> str:
    """The format that a suffix stands for. One that names no format, such as .txt, gets CSV."""
    suffix = path.suffix[1:].lower()
    if suffix in _OTHER_FORMATS:
        raise InputError(f"cannot write {path} as .{suffix}; end it in .csv, .geojson or .gpkg")
    if suffix == "gpkg":
        check_geopackage(path)
    return suffix if suffix in ("geojson", "gpkg") else "csv"


def content_of(layers: Sequence[Layer], kind: str) -> Content:
    return layers if kind == "gpkg" else (as_geojson if kind == "geojson" else as_csv)(*layers)


def check_page_name(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"a report is a web page, and {path} is not; end its name in .html")
