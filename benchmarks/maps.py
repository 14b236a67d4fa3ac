"""Joining lines, beside the time that pyogrio takes to read them into shapely."""

import tempfile
from pathlib import Path

import numpy as np
import pyogrio
import shapely
from peers import timed

from critedge.io.document import ReadOptions
from critedge.io.maps.features import Features
from critedge.io.maps.lines import read_lines

SIZES = (100_000, 1_000_000)


def town(count: int) -> np.ndarray:
    """A grid of bent streets. Every tenth line is a stub that ends on the middle of one."""
    side = int((0.45 * count) ** 0.5) + 1
    corners = 100.0 * np.indices((side, side)).reshape(2, -1).T + (5e5, 5e6)
    east = corners[:, None] + [(0, 0), (50, 4), (100, 0)]
    north = corners[:, None] + [(0, 0), (4, 50), (0, 100)]
    stubs = corners[: count - 2 * len(corners), None] + [(25, 2), (25, 20), (30, 40)]
    return shapely.linestrings(np.concatenate([east, north, stubs]))


def read(path: Path) -> Features:
    facts, _, shapes, values = pyogrio.raw.read(path)
    return Features({"id": values[0].tolist()}, shapely.from_wkb(shapes), facts["crs"])


def main() -> None:
    seconds = []
    for count in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            path, lines = Path(folder, "town.gpkg"), shapely.to_wkb(town(count))
            layout = {"geometry_type": "LineString", "crs": "EPSG:32632"}
            pyogrio.raw.write(path, lines, [np.arange(count)], ["id"], **layout)
            features, reading = timed(read, path)
        document, joining = timed(read_lines, features, ReadOptions())
        seconds.append(joining)
        print(
            f"{count:,} lines, {len(document.tails):,} links: {joining / reading:.1f}x the reading"
        )
    print(f"ten times the lines take {seconds[1] / seconds[0]:.1f}x the time")


if __name__ == "__main__":
    main()
