"""A table of nodes beside the network: their demand, supply, coordinates and anything else."""

from collections.abc import Callable
from pathlib import Path

from critedge._present.attributes import plain_name
from critedge._present.wording import count_of
from critedge.core.errors import InputError
from critedge.io.document import Document, ReadOptions, find_name
from critedge.io.formats import binary_format
from critedge.io.numerals import Numerals
from critedge.io.readers.cells import check_values
from critedge.io.readers.columns import unified_names
from critedge.io.readers.excel import choose_sheet, read_sheets
from critedge.io.readers.grid import Grid
from critedge.io.readers.header import check_widths, take_header, without_margins
from critedge.io.readers.rows import split_rows
from critedge.io.text import read_text

_KEY_NAMES = ("id", "nodeid", "node", "busid", "bus", "busi", "junction", "site", "name", "label")
_AMOUNTS = {"demand": "--node-weight", "supply": "--supply"}
_CONTENT_NAMES = {*_AMOUNTS, "x", "lat", "latitude", "xcoord"}


def read_headed(
    path: Path, encoding: str | None, names_content: Callable[[list[str]], bool]
) -> tuple[list[str], Grid, list[str]]:
    """The header of a table or a workbook, its other rows, and notices."""
    if binary_format(path) == "excel":
        grid, notices = choose_sheet(read_sheets(path), None, names_content)
    else:
        text, notices = read_text(path, encoding)
        grid = split_rows(text)
    header, grid = take_header(grid, True, names_content, notices) if grid.width > 1 else ([], grid)
    return header or [], grid, notices


def add_node_table(document: Document, names: list[str], path: Path, options: ReadOptions) -> None:
    """`names` are what the nodes are called, which a row may give in place of an identifier."""
    header, grid, notices = read_headed(path, options.encoding, _names_content)
    if not header or len(grid) == 0:
        raise InputError("it needs a header, such as id,demand,supply, and a row for each node")
    check_values(header, "a heading")
    check_widths(grid, header)
    known = dict(zip(names, range(len(names)), strict=True)) | document.nodes
    plain = [plain_name(name) for name in header]
    keys = [plain.index(name) for name in _KEY_NAMES if name in plain] or [0]
    key = max(keys, key=lambda at: sum(text in known for text in grid.distinct(at)))
    grid = without_margins(grid, (key,), notices)
    check_values(grid.distinct(key), "a node")
    spellings = unified_names([*known, *grid.column(key)], notices)
    known = dict(zip(spellings, known.values(), strict=False))
    positions = _positions(document, known, spellings[-len(grid) :], header[key], notices)
    columns = {name: at for at, name in enumerate(header)}
    if document.has_supply:  # a column Demand replaces the model's own, as demand does
        columns = {
            n.casefold(): at for n, at in columns.items() if n.casefold() in _AMOUNTS
        } | columns
    for name, at in columns.items():
        if at != key:
            column = document.node_columns.setdefault(name, [])
            column += [None] * (len(document.nodes) - len(column))
            for position, value in zip(positions, grid.column(at), strict=True):
                column[position] = value
            document.node_numerals[name] = Numerals(options.decimal, grid.delimiter, blank=0)
    for amount, flag in _AMOUNTS.items():
        near = [name for name in header if plain_name(name).startswith(amount)]
        if near and not find_name(header, amount):
            document.remarks.append(
                f"{near[0]!r} is not taken for the {amount} unasked; {flag} can name it"
            )
    if absent := len(document.nodes) - len(positions):
        rule = (
            "each keeps the model's values"
            if document.has_supply
            else "a missing demand or supply is 0"
        )
        notices.append(f"no row for {count_of(absent, 'node')}; {rule}")
    document.notices += [f"{path.name}: {notice}" for notice in notices]


def _names_content(names: list[str]) -> bool:
    return not _CONTENT_NAMES.isdisjoint(map(plain_name, names))


def _positions(
    document: Document, known: dict[str, int], ids: list[str], column: str, notices: list[str]
) -> list[int]:
    strangers = [name for name in ids if name not in known]
    if 2 * len(strangers) > len(ids) or "" in strangers:
        raise InputError(
            f"its column {column!r} holds {min(strangers)!r}, which is no node of the network; "
            "put the nodes' names in a column 'id', spelt as they are there"
        )
    if strangers:
        notices.append(f"{count_of(len(strangers), 'node')} with no link, such as {strangers[0]!r}")
    positions = [known[name] if name in known else document.node_position(name) for name in ids]
    seen = set()
    for name, position in zip(ids, positions, strict=True):
        if position in seen:
            raise InputError(f"it has two rows for {name!r}; add them up in one")
        seen.add(position)
    return positions
