"""The length of each link in kilometres, as far as a file says in what unit it is."""

from typing import Any

import numpy as np

from critedge._present.attributes import GEOMETRY, plain_name
from critedge._present.drawing.geometry import is_geographic, lines_of, on_the_globe, system_named
from critedge.core.errors import InputError
from critedge.core.model.host import Host
from critedge.io.dataset import Dataset
from critedge.io.models.epanet_library import FLOW_UNITS, US_FLOW_UNITS

_METRE, _FOOT, _MILE = 1e-3, 0.3048e-3, 1.609344
_UNITS = {
    **dict.fromkeys(("km", "kilometres", "kilometers"), 1.0),
    **dict.fromkeys(("m", "metres", "meters"), _METRE),
    **dict.fromkeys(("ft", "feet"), _FOOT),
    **dict.fromkeys(("mi", "miles"), _MILE),
}
_NAMES = {
    f"{stem}{joint}{unit}": factor
    for stem in ("length", "len", "distance", "dist")
    for joint in ("", "in")
    for unit, factor in _UNITS.items()
} | {"km": 1.0, "miles": _MILE}


def kilometres_of(dataset: Dataset, host: Host[Any], flow_unit: str | None = None) -> list[Any]:
    """None is for a link with no length, such as a pump or a transformer.

    A water model's `flow_unit` says what its lengths are in. By default it is the file's own.
    """
    columns = {plain_name(name): name for name in dataset.document.edge_columns}
    factors, flow_unit = dict(_NAMES), flow_unit or dataset.document.demand_unit
    if flow_unit in FLOW_UNITS:
        factors["length"] = _FOOT if flow_unit in US_FLOW_UNITS else _METRE
    elif "osmid" in columns:  # OSMnx measures in metres
        factors["length"] = _METRE
    if name := next((name for name in factors if name in columns), None):
        lengths = dataset.link_numbers(columns[name])[0]
        return [None if length is None else length * factors[name] for length in lengths]
    if host.crs and (shapes := host.edge_data().get(GEOMETRY)):
        return [_along(shape, host.crs) for shape in shapes]
    if "length" in columns:
        raise InputError(
            f"--rate-per-km needs to know the unit of {columns['length']!r}; name that column "
            "length_km, length_m, length_ft or length_mi"
        )
    raise InputError(
        "--rate-per-km needs each link's length; add a column length_km, or use --rate"
    )


def _along(shape: Any, crs: str) -> float | None:
    if not (lines := lines_of(shape)):
        return None
    if is_geographic(crs, np.concatenate(lines)):
        lines, metres = list(map(on_the_globe, lines)), 1.0
    else:
        metres = system_named(crs).axis_info[0].unit_conversion_factor
    units = sum(np.linalg.norm(np.diff(line, axis=0), axis=1).sum() for line in lines)
    return float(units * metres * _METRE)
