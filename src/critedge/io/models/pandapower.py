"""A pandapower net: whatever is in service and carries, makes or uses power."""

import json
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

from critedge._present.attributes import GEOMETRY, is_blank
from critedge.core.errors import InputError
from critedge.io.document import Document, ReadOptions
from critedge.io.models.power import Branch, PowerModel

Row: TypeAlias = Mapping[str, Any]
#: Each table's rows, by index.
Tables: TypeAlias = Mapping[str, Mapping[int, Row]]

_KEPT = ("name", "length_km", "max_i_ka", "sn_mva", "std_type", "vn_kv")
_PHASES, _WINDINGS = ("p_a_mw", "p_b_mw", "p_c_mw"), ("hv", "mv", "lv")
# The columns that add up to what each kind of element uses, or with a negative sign makes.
_INJECTIONS = {
    "load": (1, ("p_mw",)),
    "storage": (1, ("p_mw",)),
    "ward": (1, ("ps_mw", "pz_mw")),
    "xward": (1, ("ps_mw", "pz_mw")),
    "asymmetric_load": (1, _PHASES),
    "load_dc": (1, ("p_dc_mw",)),
    "sgen": (-1, ("p_mw",)),
    "asymmetric_sgen": (-1, _PHASES),
}
_CONVERTERS = {
    "vsc": ("bus_dc",),
    **dict.fromkeys(
        ("vsc_stacked", "vsc_bipolar", "b2b_vsc", "bi_vsc"), ("bus_dc_plus", "bus_dc_minus")
    ),
}
_OTHER_TABLES = {
    *("bus", "bus_dc", "motor", "gen", "ext_grid", "source_dc", "shunt", "svc", "ssc", "switch"),
    *("line", "line_dc", "trafo", "trafo3w", "impedance", "tcsc", "dcline"),
}
# pandapower writes these, or more, for a power or a current that has no limit.
_NO_LIMIT, _NO_CURRENT_LIMIT = 1e9, 99999


def read_pandapower(net: Any, options: ReadOptions) -> Document:
    frames = {name: table for name, table in net.items() if hasattr(table, "columns")}
    wanted = (name for name in frames if is_of_elements(name))
    return read_tables({name: frames[name].to_dict("index") for name in wanted}, options, int)


def is_of_elements(table: str) -> bool:
    return not table.startswith(("res_", "_")) and not table.endswith("std_types")


def read_tables(tables: Tables, options: ReadOptions, name_bus: Callable[[int], Any]) -> Document:
    net = _Net(tables, PowerModel(options), name_bus)
    try:
        net.read_buses()
        net.read_injections()
        net.read_generators()
        net.read_lines()
        net.read_transformers()
        net.read_other_links()
    except (KeyError, TypeError, ValueError, ZeroDivisionError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else error
        raise InputError(
            f"{net.place} cannot be read: {cause}; mend it, or save it anew from pandapower"
        ) from None
    for table in sorted(tables.keys() - {*_INJECTIONS, *_CONVERTERS, *_OTHER_TABLES}):
        net.model.uncounted[table] = sum(
            "bus" in row or "from_bus" in row for _, row in net.rows(table)
        )
    return net.model.finished()


class _Net:
    """Reactances are per unit on 1 MVA."""

    def __init__(self, tables: Tables, model: PowerModel, name_bus: Callable[[int], Any]) -> None:
        self.tables, self.model, self.name_bus = tables, model, name_bus
        #: The row that is being read, for an error to name.
        self.place = "the net"
        self.opened: set[tuple[str, int, int]] = set()

    def rows(self, table: str) -> Iterator[tuple[int, Row]]:
        for index, row in self.tables.get(table, {}).items():
            self.place = f"{table} {index}"
            if row.get("in_service", True):
                yield index, row

    def bus(self, row: Row, column: str = "bus") -> Any:
        table = "bus_dc" if "_dc" in column else "bus"
        if row[column] not in self.tables.get(table, ()):
            raise ValueError(f"its {column} is {row[column]}, which is not in the table {table}")
        return f"dc {int(row[column])}" if table == "bus_dc" else self.name_bus(int(row[column]))

    def read_buses(self) -> None:
        for table in "bus", "bus_dc":
            for index, row in self.rows(table):
                place = dict(zip("xy", (_shape(row) or {}).get("coordinates", ()), strict=False))
                self.model.add_bus(self.bus({table: index}, table), _kept(row) | place)
        switches = (row for _, row in self.rows("switch") if not row["closed"])
        self.opened = {(row["et"], row["element"], row["bus"]) for row in switches}

    def read_injections(self) -> None:
        for table, (sign, columns) in _INJECTIONS.items():
            for _, row in self.rows(table):
                bus = self.bus(row, "bus_dc" if table == "load_dc" else "bus")
                power = sign * sum(row[column] for column in columns) * row.get("scaling", 1)
                if power > 0:
                    self.model.add_load(bus, power)
                else:
                    self.model.add_static_generator(
                        bus, _limit(row, -power) if sign < 0 else -power
                    )
        for _, row in self.rows("motor"):
            share = row["loading_percent"] / row["efficiency_percent"] * row["scaling"]
            self.model.add_load(self.bus(row), row["pn_mech_mw"] * share)
        for _, row in self.rows("shunt"):
            self.model.uncounted["shunts that draw power"] += bool(row["p_mw"])

    def read_generators(self) -> None:
        """One counts for its limit if it has one, and else for its output."""
        for table in "gen", "ext_grid", "source_dc":
            for _, row in self.rows(table):
                bus = self.bus(row, "bus_dc" if table == "source_dc" else "bus")
                is_slack = table != "gen" or bool(_number(row, "slack", 0))
                limit = _limit(row, math.inf if is_slack else row["p_mw"] * row.get("scaling", 1))
                if limit < 0:
                    self.model.uncounted["generators that can only draw power"] += 1
                else:
                    self.model.add_generator(bus, limit)
                if is_slack:
                    self.model.set_slack(bus)

    def read_lines(self) -> None:
        for index, row in self.rows("line"):
            self.bus(row, "from_bus")
            voltage = self.tables["bus"][row["from_bus"]]["vn_kv"]
            reactance = _number(row, "x_ohm_per_km", math.nan) * row["length_km"] / voltage**2
            rating = math.sqrt(3) * voltage * _current(row, "max_i_ka")
            self._add("line", index, row, ("from_bus", "to_bus"), rating, reactance)
        for index, row in self.rows("line_dc"):
            rating = self.tables["bus_dc"][row["from_bus_dc"]]["vn_kv"] * _current(row, "max_i_ka")
            self._add("line_dc", index, row, ("from_bus_dc", "to_bus_dc"), rating, None)

    def read_transformers(self) -> None:
        for index, row in self.rows("trafo"):
            self.bus(row, "lv_bus")
            hv, lv = (
                row[f"vn_{s}_kv"] / self.tables["bus"][row[f"{s}_bus"]]["vn_kv"]
                for s in ("hv", "lv")
            )
            steps = _number(row, "tap_pos", 0) - _number(row, "tap_neutral", 0)
            tap = 1 + steps * _number(row, "tap_step_percent", 0) / 100
            reactance = _leakage(row, "") / row["sn_mva"] * hv * lv * tap
            self._add("trafo", index, row, ("hv_bus", "lv_bus"), row["sn_mva"], reactance)
        for index, row in self.rows("trafo3w"):
            self._add_three_windings(index, row)

    def read_other_links(self) -> None:
        ends = "from_bus", "to_bus"
        for index, row in self.rows("impedance"):
            self._add("impedance", index, row, ends, row["sn_mva"], row["xft_pu"] / row["sn_mva"])
        for index, row in self.rows("tcsc"):
            self._add("tcsc", index, row, ends, math.inf, None)
        for index, row in self.rows("dcline"):
            columns = ends if row["p_mw"] >= 0 else ends[::-1]
            self._add("dcline", index, row, columns, abs(_limit(row, math.inf)), None)
        for table, poles in _CONVERTERS.items():
            for index, row in self.rows(table):
                for pole in poles:
                    values = _values(table, index, row)
                    values["id"] += pole.removeprefix("bus_dc").replace("_", " ")
                    self.model.add_branch(Branch(values, [self.bus(row), self.bus(row, pole)]))
        for index, row in self.rows("switch"):
            if row["et"] == "b":
                buses = [self.bus(row), self.bus(row, "element")]
                voltage = self.tables["bus"][row["bus"]]["vn_kv"]
                rating = math.sqrt(3) * voltage * _current(row, "in_ka")
                values = _values("switch", index, row)
                self.model.add_branch(Branch(values, buses, rating, 0, is_open=not row["closed"]))

    def _add(
        self,
        table: str,
        index: int,
        row: Row,
        ends: tuple[str, str],
        rating: float,
        reactance: float | None,
    ) -> None:
        """Parallel circuits fail one by one."""
        buses, count = [self.bus(row, end) for end in ends], int(_number(row, "parallel", 1))
        letter = {"line": "l", "trafo": "t"}.get(table)
        is_open = any((letter, index, row[end]) in self.opened for end in ends)
        for circuit in range(count):
            values = _values(table, index, row)
            values["id"] += f" circuit {circuit + 1}" if count > 1 else ""
            branch = Branch(
                values, buses, rating * _loading(row), reactance, table == "dcline", is_open
            )
            self.model.add_branch(branch)

    def _add_three_windings(self, index: int, row: Row) -> None:
        """They meet in a node of their own."""
        values, sizes = _values("trafo3w", index, row), [row[f"sn_{s}_mva"] for s in _WINDINGS]
        # Each short-circuit voltage is between one winding and the next, on the smaller of them.
        pairs = [
            _leakage(row, f"_{s}") / min(sizes[at], sizes[at - 2]) for at, s in enumerate(_WINDINGS)
        ]
        self.model.add_bus(centre := values["id"], {})
        for at, side in enumerate(_WINDINGS):
            self.model.add_branch(
                Branch(
                    values | {"id": f"{centre} {side}"},
                    [centre, self.bus(row, f"{side}_bus")],
                    sizes[at] * _loading(row),
                    sum(pairs) / 2 - pairs[at - 2],
                    is_open=("t3", index, row[f"{side}_bus"]) in self.opened,
                )
            )


def _number(row: Row, column: str, default: float) -> float:
    return default if is_blank(row.get(column)) else row[column]


def _limit(row: Row, default: float) -> float:
    return (
        limit
        if (limit := _number(row, "max_p_mw", default)) < _NO_LIMIT or limit != limit
        else math.inf
    )


def _current(row: Row, column: str) -> float:
    return current if (current := _number(row, column, math.inf)) < _NO_CURRENT_LIMIT else math.inf


def _loading(row: Row) -> float:
    return _number(row, "df", 1) * _number(row, "max_loading_percent", 100) / 100


def _leakage(row: Row, winding: str) -> float:
    whole, real = (
        _number(row, f"{part}{winding}_percent", math.nan) / 100 for part in ("vk", "vkr")
    )
    return math.copysign(math.sqrt(abs(whole**2 - real**2)), whole)


def _values(table: str, index: int, row: Row) -> dict[str, Any]:
    return {"id": f"{table} {index}", "kind": table, **_kept(row), GEOMETRY: _shape(row)}


def _kept(row: Row) -> dict[str, Any]:
    return {name: row[name] for name in _KEPT if not is_blank(row.get(name))}


def _shape(row: Row) -> Any:
    geometry = row.get("geo")
    if isinstance(geometry, str):
        geometry = json.loads(geometry.strip() or "null")
    return geometry if isinstance(geometry, Mapping) else None
