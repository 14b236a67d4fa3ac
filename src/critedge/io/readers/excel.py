"""Excel and OpenDocument workbooks, through python-calamine."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

from critedge.core.errors import InputError, require
from critedge.io.document import Document, ReadOptions, choose_layer
from critedge.io.models.pandapower_files import is_pandapower_workbook, read_pandapower_workbook
from critedge.io.numerals import as_text
from critedge.io.readers.ends import known_ends
from critedge.io.readers.grid import Grid
from critedge.io.readers.table import read_grid
from critedge.io.text import check_unpacked_size, composed, read_bytes

_MOST_TITLE_ROWS = 30


def read_excel(path: Path, options: ReadOptions) -> Document:
    sheets = read_sheets(path)
    if not options.layer and is_pandapower_workbook(sheets):
        return read_pandapower_workbook({n: s.to_python() for n, s in sheets.items()}, options)
    grid, remarks = choose_sheet(sheets, options.layer, lambda n: bool(known_ends(n, options)))
    document = read_grid(grid, options)
    document.remarks += remarks
    return document


def read_sheets(path: Path) -> dict[str, Any]:
    """Those that have anything in them."""
    calamine = require("python_calamine", "excel")
    check_unpacked_size(content := read_bytes(path))
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
    except calamine.CalamineError as error:
        raise InputError(f"it is no workbook that can be read ({error}); save it again") from None
    return {name: sheet for name, sheet in sheets.items() if sheet.height}


def choose_sheet(
    sheets: dict[str, Any], wanted: str | None, names_keys: Callable[[list[str]], bool]
) -> tuple[Grid, list[str]]:
    """The sheet that is wanted, or the only one that has the sought columns, or any content."""
    grids = {name: _grid(sheet) for name, sheet in sheets.items()}
    headed = [
        name
        for name, grid in grids.items()
        if any(names_keys(row.fields) for row in grid.head(_MOST_TITLE_ROWS))
    ]
    name = choose_layer(list(grids), headed or list(grids), wanted, "sheet")
    return grids[name], [f"read from the sheet {name!r}"] if len(grids) > 1 else []


def _grid(sheet: Any) -> Grid:
    rows = [[composed(as_text(cell)) for cell in row] for row in sheet.to_python()]
    first = sheet.start[0] + 1
    return Grid.of([(rows, range(first, first + len(rows)))], None)
