"""Simulated losses, beside WNTR's and pandapower's own."""

import itertools
import json
import math
from pathlib import Path

import numpy as np
import pandapower
import pandapower.networks
import pytest
import wntr
from models import POWER, TOWN, WATER, power_case

import critedge
from critedge.cli import main
from critedge.simulation.hydraulics import Epanet

# The second main is far too thin, which only pressure shows.
THIN = TOWN.format("bypass hub town 2000 100 120")


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("thin.inp").write_text(THIN)


def served_in_wntr(name, closed, hours):
    model = wntr.network.WaterNetworkModel(str(WATER / f"{name}.inp"))
    options = model.options
    options.time.duration, options.time.report_timestep = 3600 * hours, 60
    options.time.hydraulic_timestep, options.quality.parameter = 3600, "NONE"
    options.hydraulic.demand_model, options.hydraulic.required_pressure = "PDD", 20 * 0.703439
    for control, rule in list(model.controls()):
        if any(action.target()[0].name in closed for action in rule.actions()):
            model.remove_control(control)
    for link in closed:
        model.get_link(link).initial_status = wntr.network.LinkStatus.Closed
    simulator = (wntr.sim.EpanetSimulator if hours else wntr.sim.WNTRSimulator)(model)
    demand = simulator.run_sim().node["demand"][model.junction_name_list]
    return (
        demand.iloc[: -1 if hours else 1].clip(lower=0).sum(axis=1).mean()
        / wntr.epanet.util.FlowUnits.GPM.factor
    )


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("name", "outage", "hours"),
    [
        ("Net1", ["9", "110"], 0),
        ("Net1", ["121", "122"], 0),
        ("Net3", ["233"], 0),
        ("Net3", ["229", "238"], 0),
        ("Net1", ["9"], 12),
    ],
)
def test_water_losses_are_wntrs(name, outage, hours):
    whole = served_in_wntr(name, [], hours)
    [ours] = critedge.simulate(WATER / f"{name}.inp", [outage], hours=hours or None)
    assert ours > 0.05 * whole
    assert ours == pytest.approx(
        whole - served_in_wntr(name, outage, hours), abs=0.01 * float(whole)
    )


def test_nothing_reopens_a_failed_link_and_the_next_run_is_unharmed():
    rows = """check hub farm 100 300 120 0 CV
[PUMPS]
pump hub town POWER 5 PATTERN on
[VALVES]
valve hub town 300 PRV 40
[PATTERNS]
on 1
[CONTROLS]
LINK main OPEN AT TIME 1
[RULES]
RULE 1
IF SYSTEM TIME > 0
THEN LINK spur STATUS IS OPEN"""
    Path("busy.inp").write_text(TOWN.format(rows))
    failures = [
        ["main", "pump", "valve"],
        ["check", "spur"],
        ["main", "pump"],
        ["main", "valve"],
        ["spur"],
        ["pump", "valve"],
    ]
    assert critedge.simulate("busy.inp", failures, hours=3) == pytest.approx(
        [90, 10, 0, 0, 0, 0], abs=0.01
    )


def test_pressure_finds_what_the_screen_cannot_and_the_model_is_not_changed():
    model = wntr.network.WaterNetworkModel("thin.inp")
    before, found = model.to_dict(), critedge.worst_simulated(model, 1)
    assert (found.ids, found.edges, found.screen.loss) == (["main"], [("hub", "town", "main")], 0)
    assert 0.7 < found.loss < 0.9
    assert critedge.simulate(model, [["main"]], required_pressure=55)[0] > found.lost
    assert critedge.worst_simulated(model, 1, protected=["main"]).ids == ["spur"]
    assert model.to_dict() == before


@pytest.mark.parametrize("outage", [[9], [8, 9], [4, 20, 28], [30, 33]])
def test_power_losses_are_pandapowers(outage):
    net = pandapower.networks.case39()
    net.line["max_loading_percent"] = net.trafo["max_loading_percent"] = 65.0
    [ours] = critedge.simulate(net, [[f"line {line}" for line in outage]])
    net.poly_cost = net.poly_cost[:0]
    net.gen["min_p_mw"] = net.ext_grid["min_p_mw"] = 0.0
    net.load = net.load.assign(
        controllable=True, min_p_mw=0.0, max_p_mw=net.load.p_mw, min_q_mvar=0.0, max_q_mvar=0.0
    )
    pandapower.create_poly_costs(net, net.load.index, "load", cp1_eur_per_mw=-1)
    served = []
    for lines in [], outage:
        net.line.loc[lines, "in_service"] = False
        pandapower.rundcopp(net)
        served.append(net.res_load.p_mw.sum())
    assert ours > 1
    assert ours == pytest.approx(served[0] - served[1], abs=0.5)


def test_kirchhoffs_law_fills_the_short_line_first():
    lines = [(1, 2, 0.1, 100), (1, 2, 0.1, 100), (1, 2, 0.1, 30), (1, 2, 0.9, 100)]
    Path("case.m").write_text(power_case([(1, 3, 0), (2, 1, 90)], [(1, 0, 200)], lines))
    found = critedge.worst_simulated("case.m", 1)
    assert (found.lost, found.screen.loss) == (pytest.approx(90 - 30 * (2 + 1 / 9)), 0)


@pytest.mark.parametrize("model", [WATER / "Net2.inp", POWER / "case30.m"])
def test_the_search_finds_the_worst_pair_on_any_number_of_threads(model):
    pairs = list(itertools.combinations([key for *_, key in critedge.load(model).edges], 2))
    found = critedge.worst_simulated(model, 2)
    assert found.lost == pytest.approx(
        np.nanmax(critedge.simulate(model, pairs, n_jobs=2)), rel=1e-3
    )
    assert found == critedge.worst_simulated(model, 2, n_jobs=2)
    assert (
        critedge.worst_simulated(model, 2, effort=0.1).simulations < found.simulations < len(pairs)
    )
    assert critedge.worst_simulated(model, 2, time_limit=0).simulations <= 2


def test_a_run_that_does_not_converge_is_no_loss_of_0(monkeypatch, capsys):
    run = Epanet.run
    monkeypatch.setattr(
        Epanet, "run", lambda self, links, nodes: None if 2 in links else run(self, links, nodes)
    )
    with pytest.warns(UserWarning, match="1 run did not converge"):
        assert math.isnan(critedge.simulate("thin.inp", [["main"]])[0])
    assert critedge.worst_simulated("thin.inp", 1).unconverged == [["main"]]
    main(["thin.inp", "--outage", "main", "--simulate", "--json"])
    found = json.loads(capsys.readouterr().out)["simulated"]
    assert (found["lost"], found["loss"], found["converged"]) == (None, None, False)


def test_the_command_adds_a_key_and_leaves_the_others(capsys):
    def ask(*flags):
        assert main(["thin.inp", "--budget", "1", "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out)

    both = ask("--simulate")
    assert both.pop("simulated").items() >= {"ids": ["main"], "edges": [["hub", "town"]]}.items()
    assert both == ask()
    assert ask("--simulate", "--outage", "bypass")["simulated"]["lost"] == pytest.approx(
        90, abs=0.01
    )
    assert ask("--simulate", "--list", "2")["weak_spots"][0]["simulated"]["ids"] == ["spur"]


def test_a_network_with_no_physics_is_refused():
    with pytest.raises(ValueError, match="no physics"):
        critedge.simulate(critedge.load("thin.inp"), [["main"]])
    with pytest.raises(ValueError, match="nearest are 'main'"):
        critedge.simulate("thin.inp", [["mian"]])


@pytest.mark.parametrize("seed", range(3))
def test_valve_segments_are_wntrs(seed):
    model = wntr.network.WaterNetworkModel(str(WATER / "Net3.inp"))
    valves = wntr.network.generate_valve_layer(model, "random", 60, seed=seed)
    nodes, links, _ = wntr.metrics.valve_segments(model.to_graph(), valves)
    expected = {
        frozenset(links.index[links == segment]).union(
            *map(model.get_links_for_node, nodes.index[nodes == segment])
        )
        for segment in set(links)
    }
    graph = critedge.load(model)
    segments = critedge.valve_segments(graph, valves)
    assert {frozenset(key for *_, key in edges) for edges in segments.values()} == expected
    options = critedge.options_for(graph)
    cut = critedge.nx.critical_cut(graph, 1, groups=segments, **options)
    losses = [critedge.nx.assess(graph, edges, **options).loss for edges in segments.values()]
    assert (cut.loss, cut.lone_edges) == (max(losses), [])
