"""A pandapower net: what is in service and switched in."""

import json
import math
from collections.abc import Iterator
from typing import Any

from critedge._present.attributes import GEOMETRY, is_blank
from critedge.io.document import Document

# Each table of links: its columns of buses, and what a switch calls it.
_LINKS = {
    "line": (("from_bus", "to_bus"), "l"),
    "trafo": (("hv_bus", "lv_bus"), "t"),
    "trafo3w": (("hv_bus", "mv_bus", "lv_bus"), "t3"),
    "impedance": (("from_bus", "to_bus"), None),
    "tcsc": (("from_bus", "to_bus"), None),
    "dcline": (("from_bus", "to_bus"), None),
}
_KEPT = ("name", "length_km", "max_i_ka", "sn_mva", "std_type", "parallel", "vn_kv")
_UNREAD = ("storage", "motor", "ward", "xward", "asymmetric_load", "asymmetric_sgen", "vsc")
# pandapower writes this, or more, for a limit that is none.
_NO_LIMIT = 1e9


def read_pandapower(net: Any) -> Document:
    document = Document(uses_labels=False, has_supply=True, demand_unit="MW")
    balances = _balances(net)
    for bus, row in _in_service(net, "bus"):
        values = _kept(row) | dict(
            zip("xy", (_shape(row) or {}).get("coordinates", ()), strict=False)
        )
        document.declare_node(bus, values | balances.get(bus, {"demand": 0, "supply": 0}))
    switches = net.switch.to_dict("index")
    opened = {(s["et"], s["element"], s["bus"]) for s in switches.values() if not s["closed"]}
    for table, (columns, letter) in _LINKS.items():
        for index, row in _in_service(net, table):
            buses = [row[end] for end in columns if (letter, index, row[end]) not in opened]
            values = {"id": f"{table} {index}", "kind": table, **_kept(row), GEOMETRY: _shape(row)}
            _add_link(document, [bus for bus in buses if bus in document.nodes], values)
    for index, row in switches.items():
        if row["et"] == "b" and row["closed"]:
            buses = [bus for bus in (row["bus"], row["element"]) if bus in document.nodes]
            _add_link(document, buses, {"id": f"switch {index}", "kind": "switch", **_kept(row)})
    if unread := [table for table in _UNREAD if any(_in_service(net, table))]:
        document.notices.append(f"these tables are not read: {', '.join(unread)}")
    return document


def _add_link(document: Document, buses: list[int], values: dict[str, Any]) -> None:
    """Parallel circuits fail one by one, and three windings meet in a node of their own."""
    if len(buses) == 3:
        document.declare_node(centre := values["id"], {"demand": 0, "supply": 0})
        for bus, side in zip(buses, ("hv", "mv", "lv"), strict=True):
            document.add_edge(centre, bus, False, values | {"id": f"{centre} {side}"})
    count = int(values.pop("parallel", 1)) if len(buses) == 2 else 0
    for circuit in range(count):
        suffix = f" circuit {circuit + 1}" if count > 1 else ""
        document.add_edge(buses[0], buses[1], False, values | {"id": values["id"] + suffix})


def _balances(net: Any) -> dict[int, dict[str, float]]:
    """A generator counts for its limit if it has one, and else for its output."""
    balances: dict[int, dict[str, float]] = {}
    for table in "load", "sgen", "gen", "ext_grid":
        for _, row in _in_service(net, table):
            power = row.get("p_mw", math.inf) * row.get("scaling", 1)
            if table == "load":
                power = -power
            elif not is_blank(limit := row.get("max_p_mw", math.nan)) and power >= 0:
                power = limit if limit < _NO_LIMIT else math.inf
            balance = balances.setdefault(row["bus"], {"demand": 0, "supply": 0})
            balance["supply" if power > 0 else "demand"] += abs(power)
    return balances


def _in_service(net: Any, table: str) -> Iterator[tuple[int, dict[str, Any]]]:
    rows = net[table].to_dict("index") if table in net else {}
    return ((index, row) for index, row in rows.items() if row.get("in_service", True))


def _kept(row: dict[str, Any]) -> dict[str, Any]:
    return {name: row[name] for name in _KEPT if not is_blank(row.get(name))}


def _shape(row: dict[str, Any]) -> Any:
    return json.loads(row["geo"]) if isinstance(row.get("geo"), str) else None
