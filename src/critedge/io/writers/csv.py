"""An answer as a table in CSV."""

import csv
import io
from typing import Any

from critedge._present.attributes import GEOMETRY
from critedge._present.drawing.geometry import lines_of
from critedge.io.numerals import parse_number
from critedge.io.writers.layer import Layer, Shape, free_name

# A spreadsheet runs a cell that begins with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_csv(layer: Layer) -> bytes:
    columns = dict(layer.columns)
    if layer.own_shapes:
        columns[free_name(GEOMETRY, columns)] = list(map(_well_known_text, layer.own_shapes))
    rows = [columns, *zip(*columns.values(), strict=True)]
    text = io.StringIO()
    csv.writer(text).writerows([_as_text(cell) for cell in row] for row in rows)
    return text.getvalue().encode(errors="backslashreplace")


def _well_known_text(shape: Shape) -> str:
    lines = [f"({', '.join(f'{x} {y}' for x, y in line.tolist())})" for line in lines_of(shape)]
    if len(lines) > 1:
        return f"MULTILINESTRING ({', '.join(lines)})"
    return f"LINESTRING {lines[0]}" if lines else ""


def _as_text(cell: Any) -> Any:
    is_risky = isinstance(cell, str) and cell.startswith(_FORMULA_STARTS)
    return f"'{cell}" if is_risky and parse_number(cell, ".") is None else cell
