"""Small random pandapower nets, and what pandapower itself makes of them."""

import copy
import functools
import random

import networkx as nx
import pandapower as pp
import pandas as pd

from critedge.core.runtime.run import Run
from critedge.io.loading import read_source
from critedge.simulation.dc_flow import DcFlow

LEVELS = {"hv": 110, "mv": 20, "lv": 10}
_blank = functools.cache(pp.create_empty_network)


def empty_net():
    """A copy is much quicker than a new one."""
    return copy.deepcopy(_blank())


def random_net(seed, *, with_dispatch):
    """Three levels of voltage. `with_dispatch`, it has ratings and controllable plants."""
    rng, net = random.Random(seed), empty_net()
    net.sn_mva = rng.choice([1, 100])
    numbers = iter(rng.sample(range(40), 12))
    levels = {
        side: [pp.create_bus(net, kv, index=next(numbers)) for _ in range(rng.randint(2, 4))]
        for side, kv in LEVELS.items()
    }
    pp.create_ext_grid(net, levels["hv"][0], min_p_mw=0, max_p_mw=1000)
    for buses in levels.values():
        for at, bus in enumerate(buses[1:], 1):
            _add_link(net, rng, rng.choice(buses[:at]), bus)
        for _ in range(rng.randint(0, 2)):
            _add_link(net, rng, *rng.sample(buses, 2), may_be_open=True)
    for sides in ("hv", "mv"), rng.choice([("hv", "lv"), ("mv", "lv")]), ("hv", "mv"):
        _add_transformer(net, rng, {side: rng.choice(levels[side]) for side in sides})
    if rng.random() < 0.7:
        _add_three_windings(net, rng, [rng.choice(buses) for buses in levels.values()])
    buses = list(net.bus.index)
    for bus in buses:
        pp.create_load(net, bus, rng.uniform(1, 8), scaling=rng.choice([1, 0.7]))
    for _ in range(rng.randint(2, 6)):
        _add_injection(net, rng, rng.choice(buses), with_dispatch and rng.random() < 0.5)
    if rng.random() < 0.4:
        power = rng.choice([1, -1]) * rng.uniform(1, 4)
        limit = rng.choice([float("nan"), 5 if with_dispatch else abs(power)])
        pp.create_dcline(net, *rng.sample(buses, 2), power, 0, 0, 1, 1, max_p_mw=limit)
    for table in "line", "trafo", "trafo3w":
        net[table]["max_loading_percent"] = rng.choice([60.0, 100.0]) if with_dispatch else 1e5
    return net


def _add_link(net, rng, one, other, may_be_open=False):
    kv, kind = net.bus.vn_kv[one], rng.random()
    is_closed = not may_be_open or rng.random() < 0.7
    ohms = kv**2 * rng.uniform(0.001, 0.01)
    if kind < 0.65:
        length, amperes = rng.uniform(0.5, 3), rng.uniform(5, 30) / kv
        more = {"parallel": rng.choice([1, 1, 2, 3]), "df": rng.choice([1, 0.8])}
        line = pp.create_line_from_parameters(
            net, one, other, length, 0.1, ohms / length, 10, amperes, **more
        )
        pp.create_switch(net, rng.choice([one, other]), line, "l", closed=is_closed)
    elif kind < 0.8:
        pp.create_impedance(net, one, other, 0.01, rng.uniform(0.1, 2), 200, in_service=is_closed)
    else:
        pp.create_switch(net, one, other, "b", closed=is_closed, z_ohm=rng.choice([0, ohms]))


def _tap(rng, sides, name="tap"):
    kind = rng.choice([None, "Ratio", "Ratio", "Symmetrical", "Ideal"])
    percent, degree = rng.uniform(0.5, 1.5), rng.choice([float("nan"), 0, 30, 90])
    if kind == "Ideal":
        percent, degree = rng.choice([(percent, 0), (0, 0.5)])
    values = {"side": rng.choice(sides), "neutral": 1, "pos": rng.randint(-2, 4)}
    values |= {"changer_type": kind, "step_percent": percent, "step_degree": degree}
    return {f"{name}_{key}": value for key, value in values.items()}


def _rated(rng, side):
    return LEVELS[side] * rng.choice([1, 1.05, 0.97])


def _add_transformer(net, rng, buses):
    taps = _tap(rng, ["hv", "lv"]) | (_tap(rng, ["hv", "lv"], "tap2") if rng.random() < 0.2 else {})
    index = pp.create_transformer_from_parameters(
        net,
        *buses.values(),
        rng.uniform(15, 40),
        *(_rated(rng, side) for side in buses),
        *(rng.uniform(0.2, 2), rng.uniform(8, 16), rng.uniform(0, 40), rng.uniform(0, 2)),
        shift_degree=rng.choice([0, 0, 2, -3]),
        parallel=rng.choice([1, 1, 2]),
        **taps,
    )
    if index == 2 and rng.random() < 0.4:
        _add_table(net, rng, "trafo", index, [""])


def _add_three_windings(net, rng, buses):
    tap = _tap(rng, list(LEVELS))
    index = pp.create_transformer3w_from_parameters(
        net,
        *buses,
        *(_rated(rng, side) for side in LEVELS),
        *(40, rng.uniform(15, 30), rng.uniform(10, 30)),
        *(rng.uniform(9, 13) for _ in LEVELS),
        *(rng.uniform(0.2, 0.5) for _ in LEVELS),
        *(30, 0.9, rng.choice([0, 2]), rng.choice([0, -3])),
        # pandapower's formula for a tap at the star point does not hold for an ideal one.
        tap_at_star_point=tap["tap_changer_type"] != "Ideal" and rng.random() < 0.5,
        **tap,
    )
    if rng.random() < 0.2:
        pp.create_switch(net, rng.choice(buses), index, "t3", closed=False)
    if rng.random() < 0.3:
        _add_table(net, rng, "trafo3w", index, [f"_{side}" for side in LEVELS])


def _add_table(net, rng, table, index, windings):
    """The ratio, the angle and the impedance at each step."""
    known = net.get("trafo_characteristic_table", pd.DataFrame())
    rows = [
        {"id_characteristic": len(known), "step": step}
        | {"voltage_ratio": 1 + step / 70, "angle_deg": step / 2}
        | {f"vk{winding}_percent": rng.uniform(9, 13) for winding in windings}
        | {f"vkr{winding}_percent": 0.3 for winding in windings}
        for step in range(-2, 5)
    ]
    net["trafo_characteristic_table"] = pd.concat([known, pd.DataFrame(rows)], ignore_index=True)
    net[table].loc[index, ["tap_dependency_table", "id_characteristic_table"]] = True, len(known)


def _add_injection(net, rng, bus, is_controllable):
    power, scaling = rng.uniform(0.5, 3), rng.choice([1, 0.5])
    how = {"controllable": is_controllable, "scaling": scaling, "in_service": rng.random() < 0.9}
    match rng.randrange(8):
        case 0:
            pp.create_gen(net, bus, rng.choice([power, 0]), min_p_mw=0, max_p_mw=6, **how)
        case 1 | 2:
            pp.create_sgen(net, bus, power, min_p_mw=0, max_p_mw=6, **how)
        case 3:
            power *= rng.choice([1, -1])
            pp.create_storage(net, bus, power, 10, min_p_mw=-4, max_p_mw=4, **how)
        case 4:
            pp.create_load(net, bus, -power, scaling=scaling)
        case 5:
            pp.create_ward(net, bus, rng.choice([1, -1]) * power, 0, 0.2, 0)
        case 6:
            pp.create_xward(net, bus, power, 0, 0.2, 0, 0.1, 1, 1)
        case 7:
            pp.create_motor(net, bus, power, 0.9, efficiency_percent=90, scaling=scaling)


def flows_in_pandapower(net):
    """By our id of each link. pandapower gives none for a switch that has no impedance."""
    pp.rundcpp(net, numba=False)
    flows = {}
    for table in "line", "trafo", "impedance", "dcline", "switch":
        column = "p_hv_mw" if table == "trafo" else "p_from_mw"
        for index, flow in net[f"res_{table}"][column].dropna().items():
            count = net[table].parallel[index] if "parallel" in net[table] else 1
            names = [f" circuit {at + 1}" for at in range(count)] if count > 1 else [""]
            flows |= {f"{table} {index}{name}": abs(flow) / count for name in names}
    for index, row in net.res_trafo3w.iterrows():
        flows |= {f"trafo3w {index} {side}": abs(row[f"p_{side}_mw"]) for side in LEVELS}
    return flows


def sheddable(net):
    """A copy in which the optimal power flow may shed each load and turn down each plant."""
    net = copy.deepcopy(net)
    pp.rundcpp(net, numba=False)
    powers = []
    for table in "load", "motor", "ward", "xward", "storage", "sgen":
        rows = net[table][net[table].in_service]
        for index, row in rows.iterrows():
            power = net[f"res_{table}"].p_mw[index] * (-1 if table == "sgen" else 1)
            if table in ("sgen", "storage") and row.controllable:
                power = -row.max_p_mw if table == "sgen" else row.min_p_mw
            powers.append((row.bus, power))
        net[table] = net[table][:0]
    buses, powers = zip(*powers, strict=True)
    least, most = [min(power, 0) for power in powers], [max(power, 0) for power in powers]
    pp.create_loads(net, buses, 0, min_p_mw=least, max_p_mw=most, controllable=True)
    if len(net.gen):
        net.gen.loc[~net.gen.controllable, "max_p_mw"] = net.gen.p_mw * net.gen.scaling
        net.gen = net.gen[net.gen.max_p_mw > 0].assign(controllable=True)
    net.dcline["max_p_mw"] = net.dcline.max_p_mw.fillna(net.dcline.p_mw.abs())
    return net


def served_in_pandapower(net, failed):
    """For a `sheddable` net, or None where the two cannot be compared."""
    net = copy.deepcopy(net)
    for table, index in failed:
        net[table].loc[index, "closed" if table == "switch" else "in_service"] = False
    # pandapower runs only the islands that have a slack, and none that hang on a DC line.
    plants = net.gen[net.gen.in_service]
    for island in nx.connected_components(pp.topology.create_nxgraph(net, include_dclines=False)):
        if net.ext_grid.bus[0] not in island:
            if island & {*net.dcline.from_bus, *net.dcline.to_bus}:
                return None
            net.gen.loc[plants.index[plants.bus.isin(island)][:1], "slack"] = True
    # It gives the costs to the wrong loads if some are cut off, so those are taken out first.
    net.load = net.load[~net.load.bus.isin(pp.topology.unsupplied_buses(net))]
    loads = net.load.index[net.load.max_p_mw > 0]
    pp.create_poly_costs(net, loads, "load", cp1_eur_per_mw=-1)
    try:
        pp.rundcopp(net, numba=False, switch_rx_ratio=2)  # which is the default of rundcpp
    except pp.OPFNotConverged:
        return None
    return net.res_load.p_mw[loads].sum()


def dc_flow(model, run=None):
    with read_source(model) as dataset:
        host = dataset.model_host()
    return DcFlow(host, dataset.document.physics, run or Run()), host
