"""Excel and OpenDocument workbooks, through python-calamine."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

from critedge.core.errors import InputError, require
from critedge.io.document import Document, ReadOptions, choose_layer
from critedge.io.models.pandapower_files import is_pandapower_workbook, read_pandapower_workbook
from critedge.io.numerals import as_text
from critedge.io.readers.cells import valueless_cells
from critedge.io.readers.ends import has_ends
from critedge.io.readers.grid import Grid
from critedge.io.readers.table import read_grid
from critedge.io.text import check_unpacked_size, composed, read_bytes

#: Each sheet's rows, from the cell A1.
Sheets = dict[str, list[list[Any]]]

_MOST_TITLE_ROWS = 30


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
    valueless = valueless_cells(content)
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        found = ((name, book.get_sheet_by_name(name)) for name in book.sheet_names)
        sheets = {
            name: sheet.to_python(skip_empty_area=False) for name, sheet in found if sheet.height
        }
    except BaseException as error:
        # On some damage calamine panics, and Rust's panic is no Exception and cannot be imported.
        if not isinstance(error, calamine.CalamineError | OSError) and not _is_panic(error):
            raise
        raise InputError(f"it is no workbook that can be read ({error}); save it again") from None
    for name, row, column, text in valueless:
        rows = sheets.setdefault(name, [])
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = text
    return sheets


def _is_panic(error: BaseException) -> bool:
    return type(error).__name__ == "PanicException"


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
    firsts = (next((at for at, cell in enumerate(row) if cell != ""), None) for row in rows)
    margin = min((at for at in firsts if at is not None), default=0)
    texts = [[composed(as_text(cell)) for cell in row[margin:]] for row in rows]
    return Grid.of([(texts, range(1, len(rows) + 1))], None)
