"""Matrix Market, through scipy's reader."""

import inspect
import io
import re

import numpy as np
import scipy.io
import scipy.sparse

from critedge.core.errors import InputError
from critedge.io.document import Document, ReadOptions, check_count, check_size

# Newer versions of scipy warn unless told which sparse type to return; older ones cannot be told.
_AS_ARRAY = dict.fromkeys(
    {"spmatrix"} & inspect.signature(scipy.io.mmread).parameters.keys(), False
)


def read_matrix_market(text: str, options: ReadOptions) -> Document:
    banner, _, body = text.lstrip().partition("\n")
    kind = banner.lower().split()[1:]
    lines = [line.strip() for line in body.split("\n") if line.strip() and line.lstrip()[0] != "%"]
    size = r"\d+\s+\d+" if kind[1:2] == ["array"] else r"\d+\s+\d+\s+\d+"
    if len(kind) != 4 or not lines or not re.fullmatch(size, lines[0], re.ASCII):
        raise InputError(
            "it should begin with a %%MatrixMarket line, and then a size line that is no comment"
        )
    rows, columns, *entries = map(int, lines[0].split())
    check_size(max(rows, columns), entries[0] if entries else rows * columns)
    if rows != columns:
        raise InputError(f"the matrix is {rows} by {columns}; an adjacency matrix is square")
    triangle = rows * (rows + (-1 if kind[-1] == "skew-symmetric" else 1)) // 2
    stated = entries[0] if entries else rows * rows if kind[-1] == "general" else triangle
    check_count(stated, len(lines) - 1, "entries")
    _check_entries(lines, kind[2], has_positions=bool(entries))
    if entries:
        # Mirroring would double the files that say "symmetric" yet store both triangles.
        kind[-1] = "general"
    try:
        standard = "\n".join([" ".join(["%%MatrixMarket", *kind]), *lines, ""])
        standard = standard.replace("+", "")  # scipy takes no plus sign
        matrix = scipy.sparse.coo_array(scipy.io.mmread(io.BytesIO(standard.encode()), **_AS_ARRAY))
    except (ValueError, IndexError, OverflowError) as error:
        raise InputError(f"it is not valid Matrix Market ({error}); mend it") from None
    document = Document(tails=matrix.row, heads=matrix.col)
    document.number_nodes(rows)
    document.directed = [True] * len(document.tails)
    if kind[2] != "pattern":
        values = matrix.data.astype(str) if np.iscomplexobj(matrix.data) else matrix.data
        document.edge_columns = {"value": values.tolist()}
        document.weight_column = "value"
    return document


def _check_entries(lines: list[str], field: str, *, has_positions: bool) -> None:
    """scipy reads ``1,5`` as 1, and ``1.5`` too in an integer matrix."""
    real = r"\s+[-+]?([\d.]+(e[-+]?\d+)?|inf|infinity|nan)"
    value = {"pattern": "", "integer": r"\s+[-+]?\d+", "complex": 2 * real}.get(field, real)
    pattern = rf"\d+\s+\d+{value}" if has_positions else value.removeprefix(r"\s+")
    entry = re.compile(pattern, re.IGNORECASE)
    if odd := next((line for line in lines[1:] if not entry.fullmatch(line)), None):
        raise InputError(f"{odd[:60]!r} is no entry of a {field} matrix; mend it")
