"""EPANET's input files and WNTR's models, through WNTR."""

import math
import re
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from critedge._present.attributes import GEOMETRY
from critedge.core.errors import InputError, require
from critedge.io.document import Document, ReadOptions

_NODE_SECTIONS, _LINK_SECTIONS = ("JUNCTIONS", "RESERVOIRS", "TANKS"), ("PIPES", "PUMPS", "VALVES")
# These bear only on a simulation, so a fault in them, or a newer syntax, need not stop us.
_UNUSED_SECTIONS = {
    *("TITLE", "CONTROLS", "RULES", "ENERGY", "EMITTERS", "LEAKAGE", "QUALITY", "SOURCES"),
    *("REACTIONS", "MIXING", "TIMES", "REPORT", "LABELS", "BACKDROP", "ROUGHNESS"),
}
_USED_OPTIONS = re.compile(r"\s*(units|headloss|pattern|demand\s+multiplier)\s", re.IGNORECASE)
_SECTION = re.compile(r"\s*\[\s*(\w+)\s*\]")
# WNTR converts to SI units, and this many figures undo the rounding of the way back.
_FIGURES = 12


def read_epanet(text: str, options: ReadOptions) -> Document:
    wntr = require("wntr", "epanet")
    lines, sections = _used_lines(text)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # they are about hydraulics
        path = Path(folder, "model.inp")
        path.write_text("\n".join(lines), "utf-8")
        try:
            model = wntr.network.WaterNetworkModel(str(path))
        except Exception as error:  # WNTR lets errors of any type out
            cause = " ".join(f"{error.__cause__ or error}".replace(" (%s)", "").split())
            raise InputError(f"it is not a valid EPANET model ({cause}); mend it") from None
    _check_ids(sections, model)
    document = read_water_model(model)
    if "END" not in sections:
        document.notices.append("it has no [END]; is the file cut short?")
    return document


def _used_lines(text: str) -> tuple[list[str], dict[str, list[list[str]]]]:
    """The text with what is unused blanked out, and each section's rows of words."""
    lines: list[str] = []
    sections: dict[str, list[list[str]]] = {}
    section = "TITLE"
    for line in text.split("\n"):
        if heading := _SECTION.match(line):
            section, line = heading[1].upper(), f"[{heading[1].upper()}]"
            sections.setdefault(section, [])
        elif words := line.partition(";")[0].split():
            sections.setdefault(section, []).append(words)
        is_unused = section == "OPTIONS" and not heading and not _USED_OPTIONS.match(line)
        lines.append("" if is_unused or section in _UNUSED_SECTIONS else line)
        if section == "END":
            break
    if not any(words[0].upper() == "UNITS" for words in sections.get("OPTIONS", [])):
        lines.insert(len(lines) - ("END" in sections), "[OPTIONS]\nUNITS GPM")  # EPANET's default
    return lines, sections


def _check_ids(sections: dict[str, list[list[str]]], model: Any) -> None:
    """WNTR lets a repeated id replace the first, and takes an unknown pattern for none."""
    for kind, names in ("node", _NODE_SECTIONS), ("link", _LINK_SECTIONS):
        seen = set()
        for identifier, *_ in (words for name in names for words in sections.get(name, [])):
            if identifier in seen:
                raise InputError(f"it has two {kind}s named {identifier!r}; rename one")
            seen.add(identifier)
    for name, column in ("JUNCTIONS", 3), ("DEMANDS", 2):
        for words in sections.get(name, []):
            if not set(words[column : column + 1]) <= set(model.pattern_name_list):
                raise InputError(
                    f"junction {words[0]!r} has the pattern {words[column]!r}, which is not "
                    "defined; add it, or see whether the file is cut short"
                )
    if not model.num_links:
        raise InputError("it has no pipes, pumps or valves; is the file cut short?")


def read_water_model(model: Any) -> Document:
    util = require("wntr.epanet.util", "epanet")
    units = util.FlowUnits[model.options.hydraulic.inpfile_units.upper()]

    def in_file_units(value: float, quantity: str) -> float:
        return float(f"{util.from_si(units, value, util.HydParam[quantity]):.{_FIGURES}g}")

    document = Document(uses_labels=False, has_supply=True, demand_unit=units.name)
    # WNTR puts a node with no coordinates at the origin.
    places = {
        name: tuple(node.coordinates[:2]) for name, node in model.nodes() if any(node.coordinates)
    }
    if len(places) == model.num_nodes - 1:
        places = {name: tuple(node.coordinates[:2]) for name, node in model.nodes()}
    for name, node in model.nodes():
        values: dict[str, Any] = {"kind": node.node_type.lower(), "demand": 0, "supply": math.inf}
        if node.node_type == "Junction":  # a negative demand is an inflow
            flow = in_file_units(_average_demand(node, model), "Demand")
            values |= {"demand": max(0.0, flow), "supply": max(0.0, -flow)}
        document.declare_node(name, values | dict(zip("xy", places.get(name, ()), strict=False)))
    for name, link in model.links():
        ends = link.start_node_name, link.end_node_name
        values = {
            "id": name,
            "kind": link.link_type.lower(),
            "status": str(link.initial_status).lower(),
        }
        for key, quantity in ("length", "Length"), ("diameter", "PipeDiameter"):
            if hasattr(link, key):
                values[key] = in_file_units(getattr(link, key), quantity)
        if link.tag:
            values["tag"] = link.tag
        if all(end in places for end in ends):
            points = [places[ends[0]], *map(tuple, link.vertices), places[ends[1]]]
            values[GEOMETRY] = {"type": "LineString", "coordinates": points}
        document.add_edge(*ends, False, values)
    return document


def _average_demand(junction: Any, model: Any) -> float:
    total = 0.0
    for demand in junction.demand_timeseries_list:
        factors = [] if demand.pattern is None else demand.pattern.multipliers
        total += (demand.base_value or 0) * (np.mean(factors) if len(factors) else 1)
    return total * model.options.hydraulic.demand_multiplier
