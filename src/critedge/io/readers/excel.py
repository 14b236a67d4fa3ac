"""Excel and OpenDocument workbooks, through python-calamine."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from html import unescape
from pathlib import Path
from typing import Any

from critedge.core.errors import InputError, require
from critedge.io.document import Document, ReadOptions, choose_layer
from critedge.io.models.pandapower_files import is_pandapower_workbook, read_pandapower_workbook
from critedge.io.numerals import as_text
from critedge.io.readers.ends import has_ends
from critedge.io.readers.grid import Grid
from critedge.io.readers.table import read_grid
from critedge.io.text import check_unpacked_size, composed, read_bytes

#: Each sheet's rows, from the cell A1.
Sheets = dict[str, list[list[Any]]]

_MOST_TITLE_ROWS = 30
_ERROR_CELL = re.compile(
    r'<(?:\w+:)?c\b(?=[^>]*\bt="e")[^>]*\br="([A-Z]+)(\d+)"[^>]*>.*?v>(#[^<]*)<'
)
_LETTERS = 26


def read_excel(path: Path, options: ReadOptions) -> Document:
    sheets = read_sheets(path)
    if not options.layer and is_pandapower_workbook(sheets):
        return read_pandapower_workbook(sheets, options)
    grid, remarks = choose_sheet(sheets, options.layer, lambda names: has_ends(names, options))
    document = read_grid(grid, options)
    document.remarks += remarks
    return document


def read_sheets(path: Path) -> Sheets:
    """Those that have anything in them."""
    calamine = require("python_calamine", "excel")
    check_unpacked_size(content := read_bytes(path))
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        found = ((name, book.get_sheet_by_name(name)) for name in book.sheet_names)
        sheets = {
            name: sheet.to_python(skip_empty_area=False) for name, sheet in found if sheet.height
        }
    except calamine.CalamineError as error:
        raise InputError(f"it is no workbook that can be read ({error}); save it again") from None
    for name, letters, row, error_text in _error_cells(content):
        column = sum((ord(c) - ord("@")) * _LETTERS**at for at, c in enumerate(reversed(letters)))
        for cells in sheets.get(name, [])[int(row) - 1 : int(row)]:
            cells[column - 1 : column] = [f"{error_text} in cell {letters}{row}"]
    return sheets


def _error_cells(content: bytes) -> Iterator[tuple[str, ...]]:
    """calamine gives an error as a blank, so they are looked up in an .xlsx file's own text."""
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return
    archive = zipfile.ZipFile(io.BytesIO(content))

    def text(part: str) -> str:
        return archive.read(part).decode(errors="replace") if part in archive.namelist() else ""

    def tags(part: str, name: str) -> list[dict[str, str]]:
        found = re.findall(rf"<(?:\w+:)?{name}\s([^>]*)>", text(part))
        return [dict(re.findall(r'(\w+)="([^"]*)"', attributes)) for attributes in found]

    parts = {
        tag.get("Id"): tag.get("Target", "")
        for tag in tags("xl/_rels/workbook.xml.rels", "Relationship")
    }
    for sheet in tags("xl/workbook.xml", "sheet"):
        cells = text("xl/" + parts.get(sheet.get("id"), "").removeprefix("/xl/"))
        for cell in _ERROR_CELL.findall(cells) if 't="e"' in cells else ():
            yield unescape(sheet["name"]), *cell


def choose_sheet(
    sheets: Sheets, wanted: str | None, names_keys: Callable[[list[str]], bool]
) -> tuple[Grid, list[str]]:
    """The sheet that is wanted, or the only one that has the sought columns, or any content."""
    grids = {name: _grid(rows) for name, rows in sheets.items()}
    headed = [
        name
        for name, grid in grids.items()
        if any(names_keys(row.fields) for row in grid.head(_MOST_TITLE_ROWS))
    ]
    name = choose_layer(list(grids), headed or list(grids), wanted, "sheet")
    return grids[name], [f"read from the sheet {name!r}"] if len(grids) > 1 else []


def _grid(rows: list[list[Any]]) -> Grid:
    margin = next(
        (at for at, column in enumerate(zip(*rows, strict=False)) if set(column) != {""}), 0
    )
    texts = [[composed(as_text(cell)) for cell in row[margin:]] for row in rows]
    return Grid.of([(texts, range(1, len(rows) + 1))], None)
