"""Put labels on an Axes where they cover no mark and no other label."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from critedge.core.errors import require
from critedge.core.structures.arrays import RealArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Lengths are in typographic points. A label further away than `_LEADER` gets a line.
_DISTANCES, _LEADER, _PADDING = (4, 7, 12, 20, 32, 48, 70), 10, 1
_DIRECTIONS = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))
_LEADER_SHARES = np.linspace(0.2, 1, 8)
_POINTS_PER_INCH = 72
# A square point that is covered costs as much as this much distance.
_OVERLAP_COST = 10
# Each label is compared with every other, so past this many they simply go above their points.
_MOST_PLACED = 300
_NODE_STYLE = {"fontsize": 7, "color": "#222222"}
_FAILURE_STYLE = {"fontsize": 8, "color": "black", "fontweight": "bold"}


@dataclass(frozen=True)
class Label:
    text: str
    point: RealArray
    #: Whether it names something that fails or is protected, rather than a node.
    is_strong: bool = False


def place_labels(
    ax: "Axes", labels: Sequence[Label], marks: Sequence[tuple[RealArray, float]]
) -> None:
    """`marks` holds the points that must stay visible, each set with its radius."""
    if not labels:
        return
    figure: Any = ax.figure.figure
    figure.draw_without_rendering()  # this settles the layout, and so the scale
    per_pixel = _POINTS_PER_INCH / figure.dpi
    frame = ax.get_window_extent().extents * per_pixel
    taken = np.empty((0, 4))
    for points, radius in marks:
        centres = ax.transData.transform(points) * per_pixel
        taken = np.r_[taken, np.c_[centres - radius, centres + radius]]
    for label in labels:
        note = _annotate(ax, label)
        if len(labels) > _MOST_PLACED:
            continue
        anchor = ax.transData.transform(label.point) * per_pixel
        size = note.get_window_extent().size * per_pixel + 2 * _PADDING
        box, distance = _best_box(anchor, size, taken, frame)
        note.remove()
        _annotate(ax, label, (box[:2] + box[2:]) / 2 - anchor, has_leader=distance > _LEADER)
        taken = np.r_[taken, [box]]


def _best_box(
    anchor: RealArray, size: RealArray, taken: RealArray, frame: RealArray
) -> tuple[RealArray, float]:
    distances, directions = map(
        np.array, zip(*itertools.product(_DISTANCES, _DIRECTIONS), strict=True)
    )
    units = directions / np.linalg.norm(directions, axis=1, keepdims=True)
    centres = anchor + units * distances[:, None] + directions * size / 2
    boxes = np.c_[centres - size / 2, centres + size / 2]
    covered = _shared_area(boxes, taken).sum(axis=1)
    # A leader should not run through a label either, so a few points along it count too.
    for share in _LEADER_SHARES:
        along = anchor + units * share * distances[:, None]
        covered += _shared_area(np.c_[along - _PADDING, along + _PADDING], taken).sum(axis=1) * (
            distances > _LEADER
        )
    outside = size.prod() - _shared_area(boxes, frame[None])[:, 0]
    best = np.argmin(distances + _OVERLAP_COST * (covered + outside).round(6))
    return boxes[best], distances[best]


def _shared_area(boxes: RealArray, others: RealArray) -> RealArray:
    low = np.maximum(boxes[:, None, :2], others[:, :2])
    high = np.minimum(boxes[:, None, 2:], others[:, 2:])
    return np.maximum(high - low, 0).prod(axis=2)


def _annotate(ax: "Axes", label: Label, offset: Any = (0, 8), *, has_leader: bool = False) -> Any:
    halo = require("matplotlib.patheffects", "plot").withStroke(linewidth=2.5, foreground="white")
    leader = {"arrowstyle": "-", "linewidth": 0.5, "shrinkA": 0, "shrinkB": 3}
    style: dict[str, Any] = _FAILURE_STYLE if label.is_strong else _NODE_STYLE
    return ax.annotate(
        label.text,
        tuple(label.point),
        tuple(offset),
        textcoords="offset points",
        ha="center",
        va="center",
        arrowprops=leader if has_leader else None,
        path_effects=[halo],
        zorder=6,
        in_layout=False,
        parse_math=False,  # a name is text, whatever it looks like
        usetex=False,
        **style,
    )
