"""The cells of a spreadsheet that hold no value: errors, and formulas that were never worked out.

calamine gives both as blanks, so they are looked up in an .xlsx file's own text. Each is then
given a text that names it, so that whatever needs its value can say which cell is at fault.
"""

import re
from collections.abc import Iterable, Iterator
from html import unescape
from typing import Any, NamedTuple
from zipfile import ZipFile

from critedge.core.errors import InputError
from critedge.io.text import is_zip, unzipped

_UNCOMPUTED = "#FORMULA with no stored value"
_VALUELESS = re.compile(rf"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|SPILL!|CALC!)|{_UNCOMPUTED}")
_CELL = re.compile(r"<(?:\w+:)?c\s([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_FORMULA = re.compile(r"<(?:\w+:)?f[\s/>]")
_VALUE = re.compile(r"<(?:\w+:)?v\b[^>]*>([^<]*)|<(?:\w+:)?is>(.*)", re.DOTALL)
_PLACE = re.compile(r"([A-Z]{1,3})([1-9]\d{0,6})")
_LETTERS = 26


class _Cell(NamedTuple):
    sheet: str
    place: str
    kind: str | None
    has_formula: bool
    value: str | None


def is_valueless(value: Any) -> bool:
    return isinstance(value, str) and bool(_VALUELESS.match(value))


def check_values(values: Iterable[Any], what: str) -> None:
    """Refuse such a cell among these, where it would otherwise pass for a name."""
    for value in values:
        if is_valueless(value):
            is_formula = value.startswith(_UNCOMPUTED)
            remedy = (
                "open the workbook in a spreadsheet and save it" if is_formula else "correct it"
            )
            raise InputError(f"{what} is the spreadsheet's error {value}; {remedy}")


def valueless_cells(content: bytes) -> list[tuple[str, int, int, str]]:
    """Each one's sheet, its row and column from 0, and its text."""
    if not is_zip(content):
        return []
    with unzipped(content) as archive:
        cells = list(_formulas_and_errors(archive))
        settings = _tags(archive, "xl/workbook.xml", "calcPr")
    # XlsxWriter stores 0 for every formula, and asks the spreadsheet to work them out on opening.
    are_stand_ins = any(each.get("fullCalcOnLoad") in ("1", "true") for each in settings) and all(
        cell.value in ("0", "", None) for cell in cells if cell.has_formula
    )
    found = []
    for cell in cells:
        is_empty_text = cell.kind == "str" and cell.value == ""
        if cell.kind == "e" and cell.value:
            found.append(_located(cell, cell.value))
        elif are_stand_ins or not (cell.value or is_empty_text):
            found.append(_located(cell, _UNCOMPUTED))
    return found


def _located(cell: _Cell, problem: str) -> tuple[str, int, int, str]:
    if not (place := _PLACE.fullmatch(cell.place)):
        raise InputError(f"a cell in the sheet {cell.sheet!r} is {problem}; correct it")
    column = sum((ord(c) - ord("@")) * _LETTERS**at for at, c in enumerate(reversed(place[1])))
    return cell.sheet, int(place[2]) - 1, column - 1, f"{problem} in cell {cell.place}"


def _formulas_and_errors(archive: ZipFile) -> Iterator[_Cell]:
    relations = _tags(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    parts = {tag.get("Id"): tag.get("Target", "") for tag in relations}
    for sheet in _tags(archive, "xl/workbook.xml", "sheet"):
        text = _text(archive, "xl/" + parts.get(sheet.get("id"), "").removeprefix("/xl/"))
        for cell in _CELL.finditer(text) if 't="e"' in text or _FORMULA.search(text) else ():
            if (has_formula := bool(_FORMULA.search(cell[2]))) or 't="e"' in cell[1]:
                attributes, stored = _attributes(cell[1]), _VALUE.search(cell[2])
                value = None if stored is None else stored[1] or stored[2] or ""
                name = unescape(sheet.get("name", ""))
                yield _Cell(name, attributes.get("r", ""), attributes.get("t"), has_formula, value)


def _text(archive: ZipFile, part: str) -> str:
    return archive.read(part).decode(errors="replace") if part in archive.namelist() else ""


def _tags(archive: ZipFile, part: str, name: str) -> list[dict[str, str]]:
    return list(map(_attributes, re.findall(rf"<(?:\w+:)?{name}\s([^>]*)>", _text(archive, part))))


def _attributes(text: str) -> dict[str, str]:
    return dict(re.findall(r'(\w+)="([^"]*)"', text))
