"""Two rules for the simulation, on every water model that wntr and epyt ship. Exits 1 on a breach.

1. A zone that is cut off from all supply is served nothing, and has no pressure.
2. The intact network serves what EPANET says it does, or else a note gives the cause.

Each is checked at the model's starting time, and over some hours. EPANET's own answer comes from
the binding of owa-epanet, on the file as it is, with pressure-driven demand and enough trials. None
of our code has a part in that answer.
"""

import random
import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from importlib.resources import files
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from epanet import toolkit

import critedge
from critedge.core.runtime.run import Run
from critedge.io.dataset import read_dataset
from critedge.io.document import Document, ReadOptions
from critedge.simulation.hydraulics import Epanet, Pressures
from critedge.simulation.simulator import State

PACKAGES, HOURS = ("wntr", "epyt"), 12
#: Besides the cut around all sources, so many zones of each model are cut off in turn.
ZONES = 8
#: Of the demand.
TOLERANCE = 1e-3
#: Many files allow too few for pressure-driven demand.
TRIALS = 1000
#: 20 psi, as the simulation rounds it in each of EPANET's units.
REQUIRED = (20, 138, 14, 1.38, 46)


def models() -> Iterator[Path]:
    for package in PACKAGES:
        found = Path(str(files(package))).rglob("*")
        yield from sorted(path for path in found if path.suffix.lower() == ".inp")


def served_in_epanet(path: Path, hours: int) -> float:
    project = toolkit.createproject()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        stack.callback(toolkit.deleteproject, project)
        toolkit.open(project, str(path), str(Path(folder, "report")), "")
        if toolkit.getdemandmodel(project)[0] != toolkit.PDA:
            required = REQUIRED[int(toolkit.getoption(project, toolkit.PRESS_UNITS))]
            toolkit.setdemandmodel(project, toolkit.PDA, 0, required, 0.5)
        toolkit.settimeparam(project, toolkit.DURATION, 3600 * hours)
        toolkit.setoption(project, toolkit.TRIALS, TRIALS)
        toolkit.openH(project)
        stack.callback(toolkit.closeH, project)
        toolkit.initH(project, 0)
        volume = 0.0
        while True:
            left = 3600 * hours - toolkit.runH(project)
            if toolkit.getstatistic(project, toolkit.ITERATIONS) > TRIALS:
                raise ArithmeticError("it does not converge")
            if not hours:
                return served_now(project)
            served, step = served_now(project), toolkit.nextH(project)
            volume += served * min(step, left)
            if step >= left:
                return volume / (3600 * hours)


def served_now(project: Any) -> float:
    """Under a very high pressure EPANET delivers more than is asked for, which does not count."""
    nodes = range(1, toolkit.getcount(project, toolkit.NODECOUNT) + 1)
    given, asked = (
        np.array([toolkit.getnodevalue(project, node, code) for node in nodes])
        for code in (toolkit.DEMANDFLOW, toolkit.FULLDEMAND)
    )
    return np.minimum(given, asked).clip(min=0).sum()


def cuts(document: Document) -> Iterator[tuple[list[int], list[int]]]:
    """The links around a zone that has no supply, and its nodes."""
    graph, chooser = nx.MultiGraph(), random.Random(0)
    graph.add_nodes_from(range(len(document.nodes)))
    graph.add_edges_from(
        zip(document.tails, document.heads, range(len(document.tails)), strict=True)
    )
    columns = document.node_columns
    dry = graph.subgraph(
        n for n in graph if columns["kind"][n] == "junction" and not columns["supply"][n]
    )
    zones = [set(dry)]
    for centre in chooser.sample(sorted(dry), min(ZONES, len(dry))):
        zones.append(set(nx.ego_graph(dry, centre, chooser.choice([0, 1, 3, 10, 30]))))
    for zone in zones:
        yield [key for *_, key in nx.edge_boundary(graph, zone, keys=True)], sorted(zone)


def note_on(path: Path, hours: int) -> str:
    """What a user is told about the intact network. Any other refusal is raised."""
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        try:
            critedge.simulate(path, [], hours=hours or None)
        except ValueError as error:
            if "no demand" not in str(error):
                raise
            return str(error)
    return " ".join(str(note.message) for note in notes if "in the simulation" in str(note.message))


def check_intact(path: Path, hours: int, intact: State, note: str) -> str:
    served, demand, has_cause = intact.served.sum(), intact.demand.sum(), "so check" in note
    if demand - served > TOLERANCE * demand and not has_cause:
        return "BREACH: short with no cause"
    try:
        theirs = served_in_epanet(path, hours)
    except Exception as error:  # the binding raises nothing more telling
        print(f"  {path.name}, {hours} h: in EPANET, {error}")
        return "intact: EPANET has no answer for the file as it is"
    if abs(served - theirs) <= TOLERANCE * demand:
        return "intact: as in EPANET" if demand else "intact: no demand, as in EPANET"
    print(f"  {path.name}, {hours} h: {served:.6g} served, and {theirs:.6g} in EPANET; {note}")
    return "intact: less, with the cause" if served < theirs and has_cause else "BREACH: differs"


def check(path: Path, hours: int) -> Iterator[str]:
    try:
        note = note_on(path, hours)
    except ValueError as error:
        print(f"  {path.name}, {hours} h: {str(error).removeprefix(f'{path}: ')}")
        yield "refused"
        return
    document = read_dataset(path, ReadOptions(hours=hours or None)).document
    with ExitStack() as stack:
        simulator = Epanet(document.physics, hours, Pressures(), Run(), stack)
        intact = simulator.run([], [])
        yield check_intact(path, hours, intact, note)
        for links, zone in cuts(document) if intact.demand.any() else ():
            if (state := simulator.run(links, [])) is None:
                print(f"  {path.name}, {hours} h: no solution with {len(zone)} nodes cut off")
                yield "cut off: did not converge"
            elif np.any(state.served[zone] > 0) or np.any(state.pressures[zone] > 0):
                yield "BREACH: a zone that is cut off has water"
            else:
                yield "cut off: served nothing"


def main() -> int:
    counts, paths = Counter(), list(models())
    for path in paths:
        for hours in 0, HOURS:
            outcomes = list(check(path, hours))
            counts.update(outcomes)
            for breach in {each for each in outcomes if each.startswith("BREACH")}:
                print(f"  {path.name}, {hours} h: {breach}", flush=True)
    print(f"{len(paths)} models, at the start and over {HOURS} hours")
    for outcome, count in sorted(counts.items()):
        print(f"{count:6,} {outcome}")
    return any(outcome.startswith("BREACH") for outcome in counts)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    sys.exit(main())
