"""Small random water models with every kind of element, and what WNTR's own simulator serves."""

import math
import random
from collections import defaultdict
from contextlib import ExitStack, contextmanager

import numpy as np
import wntr

from critedge.core.runtime.run import Run
from critedge.io.dataset import read_dataset
from critedge.io.document import ReadOptions
from critedge.simulation.hydraulics import Epanet, Pressures

#: Every pattern lasts this long.
HOURS = 4
#: WNTR's simulator has none of the others.
WNTR_VALVES = ("PRV", "PSV", "FCV", "TCV")
ALL_VALVES = (*WNTR_VALVES, "PBV", "GPV", "PCV")
# In metres: the levels of every tank, and the pressure for full demand.
_LOWEST, _HIGHEST, _REQUIRED = 1, 5, 14
_TRICKLE, _ABSURD = 1e-5, 1e4
# WNTR converges more often if its first steps are whole ones, and seldom after so many.
_SOLVER = {"BT_START_ITER": 10, "MAXITER": 100}
_SETTINGS = {"PRV": (5, 40), "PSV": (5, 50), "FCV": (1, 15), "TCV": (0, 900), "PBV": (1, 9)}


class RandomModel:
    """`text` is its file, `links` has each link's kind, and `flow_valves` their inlets."""

    def __init__(self, seed, valves=ALL_VALVES):
        self.random, self.valves = random.Random(seed), valves
        self.rows, self.links, self.regulated = defaultdict(list), {}, set()
        self.flow_valves = {}
        self.junctions = [f"J{n}" for n in range(self.random.randint(3, 8))]
        self.tanks = [f"T{n}" for n in range(self.random.randint(0, 2))]
        reservoirs = [f"R{n}" for n in range(self.random.randint(not self.tanks, 2))]
        self._add_nodes(reservoirs)
        for source in *reservoirs, *self.tanks:
            ends = [source, self.random.choice(self.junctions)]
            is_filled = source in self.tanks and self.random.random() < 0.3
            self._add_link(*(ends[::-1] if is_filled else ends))
        for at, junction in enumerate(self.junctions[1:], 1):
            self._add_link(self.random.choice(self.junctions[:at]), junction)
        for _ in range(self.random.randint(1, 4)):
            self._add_link(*self.random.sample(self.junctions, 2))
        for number in range(self.random.randint(0, 3)):
            self._add_order(number)
        self.rows["OPTIONS"] = ["UNITS LPS", "DEMAND MODEL PDA", f"REQUIRED PRESSURE {_REQUIRED}"]
        self.rows["TIMES"] = ["HYDRAULIC TIMESTEP 0:15", "REPORT TIMESTEP 0:15"]
        sections = (f"[{name}]\n" + "\n".join(rows) for name, rows in self.rows.items())
        self.text = "\n".join([*sections, "[END]\n"])

    def failures(self, count):
        names = list(self.links)
        return [self.random.sample(names, self.random.randint(1, 3)) for _ in range(count)]

    def _number(self, least, most):
        return round(self.random.uniform(least, most), 2)

    def _add_nodes(self, reservoirs):
        rows, number, chance = self.rows, self._number, self.random.random
        for name in "day", "night":
            rows["PATTERNS"].append(
                f"{name} " + " ".join(str(number(0.3, 2)) for _ in range(HOURS))
            )
        rows["PATTERNS"].append("shifts " + " ".join(self.random.choices("011", k=HOURS)))
        for at, name in enumerate(self.junctions):
            kinds = [number(1, 15)] * 8 + [0, -number(1, 15)] * bool(at)
            pattern = self.random.choice(["", "day", "night"])
            rows["JUNCTIONS"].append(
                f"{name} {number(0, 25)} {self.random.choice(kinds)} {pattern}"
            )
            if chance() < 0.15:
                rows["EMITTERS"].append(f"{name} {number(0.1, 2)}")
        rows["RESERVOIRS"] = [f"{name} {number(30, 70)}" for name in reservoirs]
        for name in self.tanks:
            level, curve = self.random.choice([_LOWEST, _HIGHEST, *[number(1, 5)] * 8]), ""
            if chance() < 0.3:
                curve = f"{name}-volume"
                rows["CURVES"] += [f"{curve} 0 0", f"{curve} 2 {number(9, 60)}", f"{curve} 6 170"]
            levels = f"{level} {_LOWEST} {_HIGHEST}"
            rows["TANKS"].append(f"{name} {number(30, 60)} {levels} {number(3, 12)} 0 {curve}")

    def _add_link(self, tail, head):
        rows, number, name = self.rows, self._number, f"L{len(self.links)}"
        kind = self.random.choice(
            ["PIPE"] * 6 + ["CV", "PUMP", *self.random.sample(self.valves, 2)]
        )
        if kind in ("PRV", "PSV", "FCV"):
            # EPANET allows these neither at a source nor next to each other.
            is_allowed = {tail, head} <= set(self.junctions) - self.regulated
            self.regulated |= {tail, head} if is_allowed else set()
            kind = kind if is_allowed else "PIPE"
        self.links[name], start = kind, f"{name} {tail} {head}"
        if kind in ("PIPE", "CV"):
            sizes = f"{number(50, 1500)} {self.random.choice([80, 150, 300])} {number(90, 140)}"
            rows["PIPES"].append(f"{start} {sizes} 0 {'CV' if kind == 'CV' else 'Open'}")
        elif kind == "PUMP":
            rows["CURVES"].append(f"{name} {number(5, 40)} {number(10, 40)}")
            kinds = [f"HEAD {name}"] * 3 + [f"POWER {number(1, 5)}"]
            speeds = ["", "", "", "SPEED 0", "SPEED 0.8", "PATTERN shifts"]
            speed = self.random.choice(speeds) if self.valves == ALL_VALVES else ""
            rows["PUMPS"].append(f"{start} {self.random.choice(kinds)} {speed}")
        else:
            if kind == "FCV":
                self.flow_valves[name] = tail
            if kind == "GPV":
                rows["CURVES"] += [f"{name} 0 0", f"{name} 50 {number(1, 30)}"]
            setting = name if kind == "GPV" else self._setting(kind)
            rows["VALVES"].append(f"{start} 150 {kind} {setting} {number(0.5, 3)}")
        if kind != "CV" and self.random.random() < 0.12:
            rows["STATUS"].append(f"{name} {self.random.choice(['Closed', 'Closed', 'Open'])}")

    def _setting(self, kind):
        return self._number(*_SETTINGS.get(kind, (5, 100)))

    def _add_order(self, number):
        choice = self.random.choice
        link = choice([name for name, kind in self.links.items() if kind != "CV"] or [None])
        if link is None or any(f" {link} " in row for row in self._orders()):
            return
        order = choice(["OPEN", "CLOSED"])
        if self.links[link] in _SETTINGS and self.random.random() < 0.5:
            order = self._setting(self.links[link])
        node, side = choice(self.junctions + 3 * self.tanks), choice(["ABOVE", "BELOW"])
        level = self._number(1.5, 4.5) if node in self.tanks else self._number(5, 40)
        hour = self.random.randint(1, HOURS - 1)
        if self.random.random() < 0.6:
            when = choice([f"AT TIME {hour}", f"IF NODE {node} {side} {level}"])
            self.rows["CONTROLS"].append(f"LINK {link} {order} {when}")
            return
        # No rule holds at the start, where WNTR applies rules and EPANET does not.
        premise = f"\nAND TANK {node} LEVEL {side} {level}" if node in self.tanks else ""
        action = f"STATUS IS {order}" if isinstance(order, str) else f"SETTING IS {order}"
        self.rows["RULES"] += [
            f"RULE {number}",
            f"IF SYSTEM TIME >= {hour}{premise}",
            f"THEN LINK {link} {action}",
        ]

    def _orders(self):
        return self.rows["CONTROLS"] + self.rows["RULES"]


@contextmanager
def simulator_of(path, hours=None):
    """A function from the ids of failed links to the whole outcome, and the names of the nodes."""
    document = read_dataset(path, ReadOptions(hours=hours)).document
    ids = document.edge_columns["id"]
    with ExitStack() as stack:
        simulator = Epanet(document.physics, hours, Pressures(), Run(), stack)
        yield (
            lambda failed: simulator.run([ids.index(each) for each in failed], []),
            [*document.nodes],
        )


def served_in_wntr(path, failed, hours):
    """The mean, in litres a second; or None where WNTR's simulator has no answer that can be so."""
    model = _damaged(path, failed)
    model.options.time.duration, model.options.time.report_timestep = 3600 * hours, "ALL"
    try:
        results = wntr.sim.WNTRSimulator(model).run_sim(
            solver_options=_SOLVER, convergence_error=True
        )
    except RuntimeError:
        return None
    if not _is_sound(model, results):
        return None
    served = 1000 * results.node["demand"][model.junction_name_list].clip(lower=0).sum(axis=1)
    seconds = np.diff(np.r_[served.index, 3600 * hours]) if hours else [1]
    return np.average(served, weights=seconds)


def _damaged(path, failed):
    model = wntr.network.WaterNetworkModel(str(path))
    for name, control in list(model.controls()):
        if any(action.target()[0].name in failed for action in control.actions()):
            model.remove_control(name)
    for link in map(model.get_link, failed):
        link.initial_status = wntr.network.LinkStatus.Closed
        if link.link_type == "Pipe":
            link.check_valve = False
    for _, junction in model.junctions():
        if junction.emitter_coefficient:  # which it passes over, but a leak follows the same law
            area = junction.emitter_coefficient / math.sqrt(2 * 9.81)
            junction.add_leak(model, area, discharge_coeff=1, start_time=0)
    model.reset_initial_values()
    return model


def _is_sound(model, results):
    """Whether WNTR's answer keeps to the law of each element. Ours has no part in this."""
    pressures, flows = results.node["pressure"], results.link["flowrate"]
    levels, gains = pressures[model.tank_name_list], results.node["demand"][model.tank_name_list]
    faults = [
        flows[model.pump_name_list] < -_TRICKLE,
        abs(pressures) > _ABSURD,  # where a pump of constant power has stalled
        levels < _LOWEST - 0.02,
        (levels <= _LOWEST + 1e-9) & (gains < -_TRICKLE),
        (levels >= _HIGHEST - 1e-9) & (gains > _TRICKLE),
        # It takes an inflow for a demand, which falls with the pressure.
        pressures[[name for name, each in model.junctions() if each.base_demand < 0]] < _REQUIRED,
    ]
    for name, valve in model.valves():
        setting, flow = results.link["setting"][name], flows[name]
        drop = (
            results.node["head"][valve.start_node_name] - results.node["head"][valve.end_node_name]
        )
        faults.append((flow < -_TRICKLE) & (drop > 0.01))  # it runs uphill
        if valve.initial_status.name == "Open":
            continue
        if valve.valve_type == "FCV":
            faults.append(flow > setting + _TRICKLE)
        if valve.valve_type == "PSV":
            faults.append((flow > _TRICKLE) & (pressures[valve.start_node_name] < setting - 0.01))
        if valve.valve_type == "TCV":  # which it opens fully if it is at a tank
            faults.append(results.link["status"][name] == wntr.network.LinkStatus.Open)
    return not any(fault.to_numpy().any() for fault in faults)
