"""EPANET's input files and WNTR's models, as EPANET's own library reads them."""

import copy
import math
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from critedge._present.attributes import GEOMETRY
from critedge._present.wording import abridged, count_of
from critedge.core.errors import InputError, require
from critedge.io.document import Document, ReadOptions
from critedge.io.models.epanet_project import Mending, toolkit
from critedge.io.models.epanet_text import LINK_SECTIONS, NODE_SECTIONS, Row, Script, is_numeral
from critedge.io.models.physics import Hydraulics, NoPhysics
from critedge.io.numerals import rounded

_GALLON, _IMPERIAL_GALLON, _ACRE_FOOT = 231 / 1728, 0.00454609 / 0.3048**3, 43560
#: In the library's order: each unit of flow, in cubic feet or cubic metres an hour.
_FLOW_UNITS = {
    **{"CFS": 3600, "GPM": 60 * _GALLON, "MGD": 1e6 * _GALLON / 24},
    **{"IMGD": 1e6 * _IMPERIAL_GALLON / 24, "AFD": _ACRE_FOOT / 24},
    **{"LPS": 3.6, "LPM": 0.06, "MLD": 1000 / 24, "CMH": 1, "CMD": 1 / 24},
}
_STATUSES = ("closed", "open", "active")
_MOST_NAMED = 3


def read_epanet(text: str, options: ReadOptions) -> Document:
    return _read(Script(text), options)


def read_water_model(model: Any, options: ReadOptions) -> Document:
    notices = []
    try:
        script = Script(_as_text(model))
    except Exception:  # WNTR lets errors of any type out
        model = copy.deepcopy(model)
        for name in model.control_name_list:
            model.remove_control(name)
        script = Script(_as_text(model))
        notices.append("WNTR cannot write its controls for EPANET, so they are left out")
    # WNTR writes a pattern to six decimals.
    patterns = (
        [name, *map(str, each.multipliers.tolist() or [1])] for name, each in model.patterns()
    )
    script.sections["PATTERNS"] = [Row(0, words) for words in patterns]
    document = _read(script, options)
    document.notices += notices
    return document


def _as_text(model: Any) -> str:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # they are about hydraulics
        path = Path(folder, "model.inp")
        writer = require("wntr.epanet.io", "epanet").InpFile()
        writer.write(str(path), model, force_coordinates=True)
        return path.read_text("utf-8", "replace")


def _read(script: Script, options: ReadOptions) -> Document:
    _check_whole(script)
    # Mending may give a valve another type.
    regulators = {
        row.words[0]
        for row in script.sections["VALVES"]
        if "".join(row.words[4:5]).upper() in ("PRV", "PSV")
    }
    mending = Mending(script)
    with mending.opened() as project:
        reader = _Reader(project, mending, options)
        reader.read_nodes()
        reader.read_links(regulators)
    document = reader.document
    if script.last_section != "END":
        document.notices.append("it has no [END]; is the file cut short?")
    for faults, outcome in (mending.skipped, "left out"), (mending.replaced, "read without values"):
        if faults:
            named = abridged([faults[line] for line in sorted(faults)], _MOST_NAMED, "; ")
            document.notices.append(
                f"EPANET rejects {count_of(len(faults), 'row')}, {outcome} ({named})"
            )
    document.physics = Hydraulics(script.text())
    if mending.replaced:
        document.physics = NoPhysics(f"EPANET rejects {min(mending.replaced.items())[1]}; mend it")
    return document


def _check_whole(script: Script) -> None:
    ends = {end for _, row in script.rows(*LINK_SECTIONS) for end in row.words[1:3]}
    if not ends:
        raise InputError("it has no pipes, pumps or valves; is the file cut short?")
    lone = next((row for _, row in script.rows(*NODE_SECTIONS) if row.words[0] not in ends), None)
    if lone and script.last_section in LINK_SECTIONS:
        raise InputError(
            f"it stops in [{script.last_section}], and nothing leads to {lone.words[0]!r} of line "
            f"{lone.line}; is the file cut short? If not, end it with [END]"
        )
    for section, (line, words) in script.rows(*LINK_SECTIONS):
        if len(words) < 3:  # the library passes over such a row
            raise InputError(f"line {line}, in [{section}], lacks an end; complete or remove it")


class _Reader:
    def __init__(self, project: Any, mending: Mending, options: ReadOptions) -> None:
        self.library, self.project, self.options = toolkit(), project, options
        self.script, self.replaced = mending.script, mending.replaced
        self.unit = list(_FLOW_UNITS)[self.library.getflowunits(project)]
        self.document = Document(uses_labels=False, has_supply=True, demand_unit=self.unit)
        self.places = {name: points[-1] for name, points in self._points("COORDINATES").items()}
        # WNTR writes the origin for a node that has no coordinates.
        if list(self.places.values()).count((0, 0)) > 1:
            self.places = {name: place for name, place in self.places.items() if any(place)}

    def read_nodes(self) -> None:
        hours, rows = self.options.hours, self.script.rows(*NODE_SECTIONS)
        for node, (section, (line, (name, *_))) in enumerate(rows, 1):
            values = {"kind": section[:-1].lower(), "demand": 0, "supply": math.inf}
            if section == "JUNCTIONS":  # a negative demand is an inflow
                flow = rounded(self._average_demand(node))
                values |= {"demand": max(0.0, flow), "supply": max(0.0, -flow)}
            elif hours and self._is_tank(node):
                if line in self.replaced:
                    raise InputError(f"{self.replaced[line]}; mend it, or leave out --hours")
                values["supply"] = rounded(self._stored(node) / hours / _FLOW_UNITS[self.unit])
            self.document.declare_node(
                name, values | dict(zip("xy", self.places.get(name, ()), strict=False))
            )
        if (tanks := len(self.script.sections["TANKS"])) and not hours:
            self.document.remarks.append(
                f"{count_of(tanks, 'tank')} taken to be endless (--hours limits them)"
            )

    def read_links(self, regulators: set[str]) -> None:
        library, vertices, opened = self.library, self._points("VERTICES"), set(self._opened())
        tagged = (row.words for row in self.script.sections["TAGS"] if len(row.words) > 2)
        tags = {name: tag for kind, name, tag, *_ in tagged if kind.upper() == "LINK"}
        capacities: list[float | None] = []
        upstream = []
        for link, (section, (line, words)) in enumerate(self.script.rows(*LINK_SECTIONS), 1):
            name, tail, head = words[:3]
            status = _STATUSES[int(library.getlinkvalue(self.project, link, library.INITSTATUS))]
            values: dict[str, Any] = {"id": name, "kind": section[:-1].lower(), "status": status}
            values |= {} if line in self.replaced else self._sizes(link, section)
            values |= {"tag": tags[name]} if name in tags else {}
            if tail in self.places and head in self.places:
                points = [self.places[tail], *vertices.get(name, ()), self.places[head]]
                values[GEOMETRY] = {"type": "LineString", "coordinates": points}
            self.document.add_edge(tail, head, False, values)
            is_shut = status == "closed" and section != "PUMPS" and link not in opened
            capacities.append(0 if is_shut and not self.options.standby else None)
            is_one_way = library.getlinktype(self.project, link) in (library.CVPIPE, library.PUMP)
            upstream.append(
                tail if is_one_way or (name in regulators and status != "open") else None
            )
        self.document.set_limits(capacities, upstream)
        if shut := capacities.count(0):
            self.document.remarks.append(
                f"{count_of(shut, 'link')} closed, and opened by no control (--standby opens them)"
            )

    def _average_demand(self, node: int) -> float:
        library, project, total = self.library, self.project, 0.0
        default = int(library.getoption(project, library.DEMANDPATTERN))
        for demand in range(1, library.getnumdemands(project, node) + 1):
            pattern = library.getdemandpattern(project, node, demand) or default
            factor = library.getaveragepatternvalue(project, pattern) if pattern else 1
            total += library.getbasedemand(project, node, demand) * factor
        return total * library.getoption(project, library.DEMANDMULT)

    def _is_tank(self, node: int) -> bool:
        """A tank with no diameter is a reservoir."""
        return self.library.getnodetype(self.project, node) == self.library.TANK

    def _stored(self, tank: int) -> float:
        volumes = self.library.INITVOLUME, self.library.MINVOLUME
        held, least = (self.library.getnodevalue(self.project, tank, each) for each in volumes)
        return max(held - least, 0.0)

    def _sizes(self, link: int, section: str) -> dict[str, Any]:
        names = {"PIPES": ("length", "diameter"), "VALVES": ("diameter",)}.get(section, ())
        codes = {name: getattr(self.library, name.upper()) for name in names}
        return {n: rounded(self.library.getlinkvalue(self.project, link, codes[n])) for n in names}

    def _opened(self) -> Iterator[int]:
        """The links that a control or a rule can open."""
        library, project = self.library, self.project
        for control in range(1, library.getcount(project, library.CONTROLCOUNT) + 1):
            _, link, setting, *_ = library.getcontrol(project, control)
            if setting != library.SET_CLOSED:
                yield link
        for rule in range(1, library.getcount(project, library.RULECOUNT) + 1):
            counts = library.getrule(project, rule)[1:3]
            for action, count in zip(
                (library.getthenaction, library.getelseaction), counts, strict=True
            ):
                for link, status, _ in (action(project, rule, at + 1) for at in range(count)):
                    if status != library.R_IS_CLOSED:
                        yield link

    def _points(self, section: str) -> dict[str, list[tuple[float, float]]]:
        points = defaultdict(list)
        for line, (name, *numbers) in self.script.sections[section]:
            if len(numbers) >= 2 and all(map(is_numeral, numbers[:2])):
                points[name].append((float(numbers[0]), float(numbers[1])))
            else:
                self.document.notices.append(f"line {line}, in [{section}], is no point; left out")
        return points
