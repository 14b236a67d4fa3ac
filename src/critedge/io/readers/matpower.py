"""MATPOWER case files."""

import numpy as np

from critedge._present.wording import count_of
from critedge.core.errors import InputError
from critedge.core.structures.arrays import RealArray
from critedge.io.document import Document, ReadOptions
from critedge.io.numerals import as_text
from critedge.io.readers.matlab import Program

_COLUMNS = {
    "bus": {"BUS_I": 0, "BUS_TYPE": 1, "PD": 2},
    "gen": {"GEN_BUS": 0, "GEN_STATUS": 7, "PMAX": 8},
    "branch": {"F_BUS": 0, "T_BUS": 1, "RATE_A": 5, "BR_STATUS": 10},
}
_ISOLATED = 4


def read_matpower(text: str, options: ReadOptions) -> Document:
    program = Program(text, _COLUMNS)
    if missing := [name for name in _COLUMNS if name not in program.values]:
        raise InputError(f"it defines no mpc.{missing[0]}; give a whole MATPOWER case file")
    if program.rows.get("bus3p"):
        raise InputError("it has three-phase buses, which are not read; give a single-phase case")
    bus, gen, branch = (program.values[name] for name in _COLUMNS)
    document = Document(uses_labels=False, has_supply=True, demand_unit="MW")
    for number in bus["BUS_I"].tolist():
        document.declare_node(as_text(number), {})
    supply, is_running = np.maximum(-bus["PD"], 0), gen["GEN_STATUS"] > 0
    at = _positions(document, gen["GEN_BUS"], "generator")
    np.add.at(supply, np.array(at, int)[is_running], np.maximum(gen["PMAX"][is_running], 0))
    document.node_columns = {"demand": np.maximum(bus["PD"], 0).tolist(), "supply": supply.tolist()}
    if len(names := program.rows.get("bus_name", [])) == len(supply):
        document.node_columns["name"] = [name.strip().strip("'").strip() for name in names]
    tails, heads = (
        np.array(_positions(document, branch[end], "branch"), int) for end in ("F_BUS", "T_BUS")
    )
    is_live = bus["BUS_TYPE"] != _ISOLATED
    kept = np.flatnonzero((branch["BR_STATUS"] > 0) & is_live[tails] & is_live[heads])
    document.tails, document.heads, document.directed = (
        tails[kept],
        heads[kept],
        [False] * len(kept),
    )
    document.edge_columns = {"id": (kept + 1).tolist(), "rating": branch["RATE_A"][kept].tolist()}
    if unused := len(tails) - len(kept):
        document.remarks.append(f"branches left out as not in service: {unused:,}")
    if lines := len(program.rows.get("dcline", [])):
        document.notices.append(
            f"only branches are links, so {count_of(lines, 'DC line')} left out"
        )
    return document


def _positions(document: Document, buses: RealArray, kind: str) -> list[int]:
    try:
        return [document.nodes[as_text(number)] for number in buses.tolist()]
    except KeyError as error:
        raise InputError(f"a {kind} is at the unknown bus {error}; correct it") from None
