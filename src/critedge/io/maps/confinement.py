"""Let GDAL see the file that the user named, and nothing else.

GDAL picks its driver by content, and some drivers only follow a file's pointers to other files,
programs or servers. It also reads meaning into a path, and some drivers write beside their input.
"""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from critedge.core.errors import InputError, require, warn
from critedge.io.text import check_unpacked_size, read_bytes, unzipped

_POINTERS = re.compile(
    rb"<(OGRVRTDataSource|OGRWFSDataSource|(\w+:)?WFS_Capabilities|GDAL_WMS|VRTDataset)"
    rb'|gdal_streamed_alg|"crs"\s*:\s*\{[^}]*"(href|url)"|<!ENTITY'
    rb"|\\IsSeamless|^\s*(open\s+table|create\s+view)\s",
    re.IGNORECASE | re.MULTILINE,
)
# Formats in which no text can lead GDAL elsewhere: SQLite, Shapefile and FlatGeobuf.
_SELF_CONTAINED = (b"SQLite format 3\0", b"\0\0\x27\x0a\0\0", b"fgb\x03")
_PARTS = {".shx", ".dbf", ".prj", ".cpg", ".dat", ".map", ".id", ".ind", ".mid"}
_INCLUSION = re.compile(rb"[<:]\s*(include|redefine)\b|<!ENTITY", re.IGNORECASE)
_OPENSTREETMAP = re.compile(rb"<osm[\s>]|OSMHeader")
_HEAD_BYTES = 1 << 16
_SETTINGS = {
    # A proxy of no known scheme makes any request fail before it connects.
    **dict.fromkeys(("GDAL_HTTP_PROXY", "GDAL_HTTPS_PROXY"), "none://none"),
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",
    "GML_USE_SCHEMA_IMPORT": "NO",
    "GML_FIELDTYPES": "ALWAYS_STRING",  # with no schema, a guess would make 7 of the id 007
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
    "LIBKML_EXTERNAL_STYLE": "NO",
    "OGR_SQLITE_LIST_VIRTUAL_OGR": "NO",
    "OSM_USE_CUSTOM_INDEXING": "NO",  # which takes nodes in any order
}


@contextmanager
def confined(path: Path) -> Iterator[tuple[str, bool]]:
    """A harmless name for the file in a folder of its own, and whether it is OpenStreetMap's."""
    pyogrio = require("pyogrio", "gis")
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, re.sub(r"[!{}:?]", "_", path.name))
        head = b"" if path.is_dir() else _checked_head(path)
        _provide(path, source)
        for part in (
            path.parent.iterdir() if path.suffix.lower() in (".shp", ".tab", ".mif") else ()
        ):
            if part.stem == path.stem and part.suffix.lower() in _PARTS:
                _provide(part, source.with_suffix(part.suffix))
        _provide_schema(path, source)
        settings = _SETTINGS | {"CPL_TMPDIR": folder}
        before = {name: pyogrio.get_gdal_config_option(name) for name in settings}
        pyogrio.set_gdal_config_options(settings)
        try:
            yield str(source), bool(_OPENSTREETMAP.search(head))
        finally:
            pyogrio.set_gdal_config_options(before)


def _checked_head(path: Path) -> bytes:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if head.startswith(_SELF_CONTAINED):
        return b""
    if head.startswith(b"PK") and check_unpacked_size(read_bytes(path)):
        with unzipped(path) as archive:
            for entry in archive.infolist():
                # A Shapefile's other parts are never opened by themselves.
                if (
                    Path(entry.filename).suffix.lower() not in _PARTS
                    or len(archive.infolist()) == 1
                ):
                    _refuse_pointers(archive.read(entry))
        return b""
    # The system of a JSON file may be a link, and may stand anywhere in it.
    _refuse_pointers(read_bytes(path) if head.lstrip()[:1] in b"{\x1e\x1f\xef" else head)
    return head


def _refuse_pointers(content: bytes) -> None:
    if not content.startswith(_SELF_CONTAINED) and _POINTERS.search(content):
        raise InputError(
            "it points to other files or to a server, which is not followed; export the layer "
            "itself, as a GeoPackage"
        )


def _provide_schema(path: Path, source: Path) -> None:
    """The types of a GML file's fields are in a file beside it."""
    if path.suffix.lower() in (".gml", ".xml") and (schema := path.with_suffix(".xsd")).is_file():
        if _INCLUSION.search(content := read_bytes(schema)):
            warn(f"{schema.name} includes other files, so it is not followed, and fields are text")
        else:
            source.with_suffix(".xsd").write_bytes(content)


def _provide(path: Path, name: Path) -> None:
    try:
        name.symlink_to(path.resolve(), path.is_dir())
    except OSError:  # Windows lets few users make links
        (shutil.copytree if path.is_dir() else shutil.copyfile)(path, name)
