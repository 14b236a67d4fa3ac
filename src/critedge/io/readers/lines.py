"""Lines on a map as links: their ends come from attributes, or else from where they meet."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from critedge._present.attributes import GEOMETRY, is_blank
from critedge._present.drawing.geometry import is_geographic, lines_of
from critedge._present.wording import count_of
from critedge.core.errors import InputError
from critedge.core.structures.arrays import IndexArray, RealArray
from critedge.core.structures.graph import connect
from critedge.io.document import Document, ReadOptions
from critedge.io.numerals import as_text
from critedge.io.readers.ends import known_ends, missing_ends
from critedge.io.readers.table import stated_directions, unified_names

# Ends meet within this many metres or map units, or this share of the map's width if less.
_TOLERANCE, _MOST_SHARE = 0.1, 1e-3
_EARTH_RADIUS = 6_371_000
# There are many pieces if the largest has less than this share of the nodes.
_MOSTLY_WHOLE = 0.9


def read_lines(
    columns: Mapping[str, Sequence[Any]],
    shapes: Sequence[Any],
    crs: str | None,
    options: ReadOptions,
) -> Document:
    """`columns` are the features' attributes, and `shapes` their geometries."""
    document, parts = Document(crs=crs, uses_labels=False), [lines_of(shape) for shape in shapes]
    ends = known_ends(columns, options)
    if options.source and not ends:
        raise missing_ends(columns, options)
    if ends and not options.source and options.tolerance is not None:
        ends = None
    # A feature with no geometry is still a link if it names its ends.
    rows = [at for at, shape in enumerate(shapes) if parts[at] or (ends and shape is None)]
    if not rows:
        raise InputError("it holds no lines; give a layer of pipes, cables or roads")
    if others := len(shapes) - len(rows):
        document.notices.append(f"left out as not being lines: {count_of(others, 'feature')}")
    if ends:
        _ends_by_name(document, [[columns[end][at] for end in ends] for at in rows], rows, parts)
        document.remarks.append(f"the ends are from {ends[0]!r} and {ends[1]!r}")
        geometries, document.end_columns = [shapes[at] for at in rows], ends
    else:
        runs = [(at, run) for at in rows for run in _runs(parts[at])]
        _ends_by_place(document, np.array([(r[0][0], r[-1][-1]) for _, r in runs]), options)
        rows = [at for at, _ in runs]
        geometries = [
            shapes[at] if len(run) == len(parts[at]) else _as_shape(run) for at, run in runs
        ]
    kept = {name: column for name, column in columns.items() if name not in (ends or ())}
    document.edge_columns = {name: [column[at] for at in rows] for name, column in kept.items()}
    document.edge_columns[GEOMETRY] = geometries
    document.directed = stated_directions(document)
    return document


def _runs(lines: list[RealArray]) -> list[list[RealArray]]:
    """The parts of one feature, joined where each begins at the end of the last."""
    runs = [[lines[0]]]
    for line in lines[1:]:
        if (line[0] == runs[-1][-1][-1]).all():
            runs[-1].append(line)
        else:
            runs.append([line])
    return runs


def _as_shape(run: list[RealArray]) -> dict[str, Any]:
    return {"type": "LineString", "coordinates": np.concatenate(run).tolist()}


def _ends_by_name(
    document: Document, ends: list[list[Any]], rows: list[int], parts: list[list[RealArray]]
) -> None:
    for row, pair in zip(rows, ends, strict=True):
        if any(map(is_blank, pair)):
            raise InputError(
                f"feature {row + 1} does not name both of its ends; complete it, or pass "
                "--tolerance to take all ends from the geometry"
            )
    names = unified_names([as_text(end).strip() for pair in ends for end in pair], document.notices)
    positions = np.array([document.node_position(name) for name in names]).reshape(-1, 2)
    document.tails, document.heads = positions.T
    points = np.full((len(document.nodes), 2), np.nan)
    for row, link in zip(rows, positions, strict=True):
        if parts[row]:
            points[link] = parts[row][0][0], parts[row][-1][-1]
    document.node_columns = {"x": points[:, 0].tolist(), "y": points[:, 1].tolist()}


def _ends_by_place(document: Document, ends: RealArray, options: ReadOptions) -> None:
    points, at = np.unique(ends.reshape(-1, 2), axis=0, return_inverse=True)
    in_degrees = is_geographic(document.crs, points)
    places = _on_the_globe(points) if in_degrees else points
    tolerance = options.tolerance
    if tolerance is None:
        tolerance = min(_TOLERANCE, _MOST_SHARE * float(np.ptp(places, axis=0).max()))
    elif not 0 <= tolerance < math.inf:
        raise InputError(f"the tolerance is {tolerance}; it must be a distance, 0 or more")
    near = KDTree(places).query_pairs(tolerance, output_type="ndarray").astype(np.int32)
    node = connect(len(points), near[:, 0].copy(), near[:, 1].copy())
    x, y = points[np.unique(node, return_index=True)[1]].T.tolist()
    document.nodes = {
        f"{as_text(a)} {as_text(b)}": n for n, (a, b) in enumerate(zip(x, y, strict=True))
    }
    document.node_columns = {"x": x, "y": y}
    tails, heads = node[at.reshape(-1, 2)].T.copy()
    document.tails, document.heads = tails, heads
    within = f"within {tolerance:.3g} {'m' if in_degrees else 'map units'}"
    document.remarks.append(f"lines are joined where their ends lie {within}; see --tolerance")
    _note_pieces(document, connect(len(x), tails, heads), within)


def _on_the_globe(points: RealArray) -> RealArray:
    east, north = np.radians(points).T
    axes = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    return _EARTH_RADIUS * np.column_stack(axes)


def _note_pieces(document: Document, labels: IndexArray, within: str) -> None:
    sizes = np.bincount(labels)
    if sizes.max() < _MOSTLY_WHOLE * len(labels):
        document.notices.append(
            f"joining ends {within} leaves {len(sizes):,} pieces, the largest with "
            f"{sizes.max() / len(labels):.0%} of the nodes; raise --tolerance, or split the lines "
            "where others meet them midway"
        )
