"""What power models mean, beside what pandapower and pypowsybl make of them."""

import io
import math
import re
import zipfile

import pandapower as pp
import pandapower.networks
import pypowsybl
import pytest
from models import power_case, total
from power_nets import dc_flow, empty_net

import critedge
from critedge.core.runtime.run import Run
from critedge.io.loading import read_source
from critedge.simulation.dc_flow import DcFlow

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")


@pytest.fixture
def saved(tmp_path):
    def saved(content, name="model"):
        (tmp_path / name).write_text(content if isinstance(content, str) else pp.to_json(content))
        return tmp_path / name

    return saved


def flows(model):
    simulator, host = dc_flow(model)
    ids = host.edge_values("id", range(len(host.tails)))
    return dict(zip(ids, simulator.run([], []).flows, strict=True))


def notes(model):
    return " ".join(critedge.load(model).graph["notes"])


def feeder():
    """Two lines of 6 MW to a load of 10 MW, at bus 1."""
    net = empty_net()
    pp.create_buses(net, 2, 20)
    pp.create_ext_grid(net, 0)
    for _ in range(2):
        pp.create_line_from_parameters(net, 0, 1, 1, 0.1, 0.1, 0, 6 / 20 / math.sqrt(3))
    pp.create_load(net, 1, 10)
    return net


def raw(loads, generators):
    """The same feeder for PSS/E, with more loads, and generators of (output, limit)."""
    plants = [(1, 4, 50), *((2, *each) for each in generators)]
    rows = [
        *(
            "0, 100.0, 33, 0, 0, 50.0 / PSS/E",
            "a feeder",
            "of two lines",
            "1,'A',20.0,3",
            "2,'B',20.0,2",
            "0",
        ),
        *(f"2,'{at}',1,1,1,{power},0.0" for at, power in enumerate([10, *loads])),
        *("0", "0"),
        *(
            f"{bus},'{at}',{output},0,99,-99,1.0,0,100,0,1,0,0,1,1,100,{limit},0"
            for at, (bus, output, limit) in enumerate(plants)
        ),
        *("0", "1,2,'1',0.0,0.1,0.0,6.0", "1,2,'2',0.0,0.1,0.0,6.0", "0", "0", "Q\n"),
    ]
    return "\n".join(rows)


@pytest.mark.parametrize("has_idle_generator", [False, True])
@pytest.mark.parametrize(
    "add",
    [
        lambda net: pp.create_sgen(net, 1, 6),
        lambda net: pp.create_load(net, 1, -6),
        lambda net: pp.create_storage(net, 1, -6, 10),
        lambda net: pp.create_ward(net, 1, -6, 0, 0, 0),
    ],
)
def test_static_supply_counts_while_the_grid_is_there(add, has_idle_generator):
    add(net := feeder())
    if has_idle_generator:
        pp.create_gen(net, 1, 0)
    graph = critedge.load(net)
    assert (graph.nodes[1]["supply"], graph.nodes[1]["dependent_supply"]) == (0, 6)
    failures = [["line 0"], ["line 0", "line 1"], ["line 1"]]
    assert critedge.simulate(net, failures) == pytest.approx([0, 10, 0])
    net.line.loc[0, "in_service"] = False
    pp.rundcpp(net)
    assert net.res_line.loading_percent[1] == pytest.approx(400 / 6)


def test_a_negative_load_is_static_supply_in_every_format(saved):
    lines = [(1, 2, 0.1, 6), (1, 2, 0.1, 6), (2, 3, 0.1, 0)]
    case = power_case([(1, 3, 0), (2, 1, 10), (3, 1, -6)], [(1, 0, 50), (3, 0, 0)], lines)
    assert critedge.simulate(saved(case), [[1], [1, 2]]) == pytest.approx([0, 10])
    failures = [["L-1-2-1"], ["L-1-2-1", "L-1-2-2"]]
    assert critedge.simulate(saved(raw([-6], [(0, 0)])), failures) == pytest.approx([0, 10])
    assert critedge.simulate(saved(raw([-6], [(1, 1)])), failures) == pytest.approx([0, 3])


@pytest.mark.parametrize(("static", "supply"), [(6, 4), (12, 10)])
def test_the_slack_makes_up_what_static_generators_leave_and_keeps_them_alive(static, supply):
    pp.create_sgen(net := feeder(), 1, static)
    net.ext_grid["max_p_mw"] = 0.0
    assert critedge.load(net).nodes[0]["supply"] == supply
    assert critedge.simulate(net, [["line 0", "line 1"]]) == pytest.approx([10])


@pytest.mark.parametrize("create", [pp.create_gen, pp.create_sgen])
@pytest.mark.parametrize(("is_controllable", "lost"), [(False, 3), (True, 0)])
def test_only_a_controllable_plant_runs_up_to_its_limit(create, is_controllable, lost):
    create(net := feeder(), 1, 1, min_p_mw=0, max_p_mw=8, controllable=is_controllable)
    assert critedge.simulate(net, [["line 0"]]) == pytest.approx([lost])
    pp.create_poly_cost(net, 0, "ext_grid", 1)
    pp.rundcopp(net)
    assert net.res_ext_grid.p_mw[0] == pytest.approx(2 if is_controllable else 9, abs=1e-4)


@pytest.mark.parametrize(("limit", "carried"), [(math.nan, 3), (0, 0), (5, 5)])
def test_a_dc_line_carries_its_limit_or_else_its_setting(saved, limit, carried):
    pp.create_dcline(net := feeder(), 0, 1, 3, 0, 0, 1, 1, max_p_mw=limit)
    assert critedge.load(net).edges[0, 1, "dcline 0"]["capacity"] == carried
    for model in net, saved(net):
        assert critedge.simulate(model, [["line 0", "line 1"]]) == pytest.approx([10 - carried])


def test_a_dc_line_of_another_format_is_not_unlimited_either(saved):
    case = power_case([(1, 3, 0), (2, 1, 10)], [(1, 0, 50)], [(1, 2, 0.1, 0)])
    assert critedge.simulate(saved(case + "mpc.dcline = [1 2 1 3];"), [[1]]) == pytest.approx([7])
    network = pypowsybl.network.create_four_substations_node_breaker_network()
    network.update_hvdc_lines(id="HVDC1", max_p=0, target_p=0)
    limits = {key: c for *_, key, c in critedge.load(network).edges(keys=True, data="capacity")}
    assert (limits["HVDC1"], limits["HVDC2"]) == (0, 300)


def test_pandapowers_placeholder_is_no_rating():
    net = pandapower.networks.case89pegase()
    assert re.search("99.999 .* unrated: 32", notes(net))
    pp.rundcpp(net)
    drawn = net.res_load.p_mw.clip(lower=0).sum() - net.res_sgen.p_mw.clip(upper=0).sum()
    assert dc_flow(net)[0].run([], []).served.sum() == pytest.approx(drawn)


UCTE = """##C 2007.05.01
##N
##ZDE
DPLANT11              0 3 400.00 0.00000 0.00000 -8.0000 0.00000 0.00000 -900.00 900.000 -900.00
DWORKS11              0 0        10.0000 0.00000 -2.0000 0.00000
##L
DPLANT11 DWORKS11 1 0 0.1000 10.000 0.000000   1000
"""


def test_a_generator_with_a_placeholder_for_a_limit_counts_for_its_output(saved):
    case = power_case([(1, 3, 0), (2, 1, 10)], [(1, 0, 50), (2, 0, 9999)], [(1, 2, 0.1, 0)])
    pp.create_gen(net := feeder(), 1, 2, max_p_mw=9999)
    for content in UCTE, raw([], [(2, 9999)]), case.replace("2 0 0 99", "2 2 0 99"), net:
        model = saved(content)
        links = [key for *_, key in critedge.load(model).edges]
        assert critedge.simulate(model, [links]) == pytest.approx([8])
        assert "count for their output: 1" in notes(model)
    assert total(critedge.load(saved(raw([], [(2, 12_000)]))), "supply") == 12_050


@pytest.mark.parametrize(
    "limits", ["", "<cim:{0}.minP>-500</cim:{0}.minP><cim:{0}.maxP>500</cim:{0}.maxP>"]
)
@pytest.mark.parametrize("drawn", [100, -100])
def test_a_cgmes_equivalent_injection_is_demand_if_it_draws(tmp_path, drawn, limits):
    network, kind = pypowsybl.network.create_ieee9(), "EquivalentInjection"
    stated = limits.format(kind)
    profiles = zipfile.ZipFile(io.BytesIO(network.save_to_binary_buffer("CGMES").getvalue()))
    with zipfile.ZipFile(tmp_path / "grid.zip", "w") as archive:
        for name in profiles.namelist():
            text = profiles.read(name).decode().replace("Consumer.p>125<", f"Consumer.p>{drawn}<")
            if load := re.search(
                r'(?s)<cim:EnergyConsumer \S+_B5-L">.*?</cim:EnergyConsumer>', text
            ):
                changed = load[0].replace("EnergyConsumer", kind)
                text = text.replace(load[0], changed.replace(">", ">" + stated * ("EQ" in name), 1))
            archive.writestr(name, text)
    assert "B5-L" in pypowsybl.network.load(tmp_path / "grid.zip").get_generators().index
    bus = critedge.load(tmp_path / "grid.zip").nodes["B5"]
    assert (bus["demand"], bus["supply"]) == (
        (100, 0) if drawn > 0 else (0, 500 if limits else 100)
    )


def test_a_network_in_per_unit_is_read_in_megawatts_and_left_as_it_was():
    network = pypowsybl.network.create_eurostag_tutorial_example1_network()
    expected = critedge.load(network)
    network.per_unit = True
    graph = critedge.load(network)
    assert total(graph, "demand") == 600
    assert list(graph.edges(data=True)) == list(expected.edges(data=True))
    assert network.get_loads().p0.sum() == 6


@pytest.mark.parametrize("opened", [["BREAKER"], ["BREAKER", "DISCONNECTOR"]])
def test_standby_closes_switches_that_are_not_retained(opened):
    network = pypowsybl.network.create_four_substations_node_breaker_network()
    switches = network.get_switches()
    network.update_switches(id=switches.index, retained=[False] * len(switches))
    # The last substation has a load and a plant, and the plant is switched off.
    network.disconnect("GTH2")
    closed = critedge.simulate(network, [["HVDC2"], ["LINE_S3S4"]])
    bay = switches.index[switches.index.str.contains("LINES2S3") & switches.kind.isin(opened)]
    network.update_switches(id=bay, open=[True] * len(bay))
    before = network.get_switches()
    assert critedge.simulate(network, [["HVDC2"], ["LINE_S3S4"]]) != pytest.approx(closed)
    found = critedge.simulate(network, [["HVDC2"], ["LINE_S3S4"]], standby=True)
    assert found == pytest.approx(closed)
    links = {key for *_, key in critedge.load(network, standby=True).edges}
    assert links & set(switches.index) == {*bay, "S3VL1_GTH2_BREAKER"}
    assert network.get_switches().equals(before)


def test_phase_shifts_drive_flow_as_in_pypowsybl():
    network = pypowsybl.network.create_micro_grid_be_network()
    name = network.get_3_windings_transformers().index[0]
    steps = {"b": 0, "g": 0, "r": 0, "x": 0, "rho": 1.02, "alpha": 4}
    frame = type(network.get_loads())
    network.create_phase_tap_changers(
        frame(
            [{"low_tap": 0, "tap": 0, "side": "ONE", "regulation_mode": "CURRENT_LIMITER"}], [name]
        ).rename_axis("id"),
        frame([steps], [name]).rename_axis("id"),
    )
    pypowsybl.loadflow.run_dc(network)
    # With the plants at these outputs and the links unrated, there is only one dispatch.
    plants = network.get_generators()
    network.update_generators(
        id=plants.index, min_p=[0] * len(plants), max_p=(1e-7 - plants.p).tolist()
    )
    with read_source(network) as dataset:
        dataset.document.edge_columns.pop("capacity")
        host = dataset.model_host()
    state = DcFlow(host, dataset.document.physics, Run()).run([], [])
    ours = dict(zip(host.edge_values("id", range(len(host.tails))), state.flows, strict=True))
    theirs = network.get_branches().p1.abs().to_dict()
    theirs[f"{name} 1"] = abs(network.get_3_windings_transformers().p1[name])
    assert {name: ours[name] for name in theirs} == pytest.approx(theirs, abs=1e-3)


def shifter(degrees, load=50):
    """Two branches of 60 MW side by side, behind a third."""
    lines = [(1, 2, 0.1, 0), (2, 3, 0.1, 60), (2, 3, 0.2, 60)]
    case = power_case([(1, 3, 5), (2, 1, 0), (3, 1, load)], [(1, 0, 500)], lines)
    return case.replace("0.2 0 60 0 0 0 0", f"0.2 0 60 0 0 0 {degrees}")


def test_a_phase_shift_of_a_matpower_case_drives_flow_round_a_loop(saved):
    circling = 100 * math.radians(3) / 0.3
    expected = {1: 50, 2: 100 / 3 + circling, 3: abs(50 / 3 - circling)}
    assert flows(saved(shifter(3))) == pytest.approx(expected)
    assert not dc_flow(saved(shifter(3)))[0].run([0], []).flows.any()
    in_ohms = shifter(3) + "mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (V^2 / S);"
    assert "phase shifts of unclear size (1)" in notes(saved(in_ohms))


def test_a_phase_shift_is_blamed_only_where_it_holds_load_back(saved):
    with pytest.warns(
        UserWarning, match=r"limit \(2\), so check their ratings and the phase shifts"
    ):
        critedge.simulate(saved(shifter(3, load=80)), [])
    with pytest.warns(UserWarning, match=r"limit \(trafo 0\), so check their ratings$"):
        critedge.simulate(radial_transformer(), [])


def radial_transformer():
    """It is overloaded, and its vector group shifts the phase by 150 degrees."""
    net = feeder()
    pp.create_transformer(net, 1, pp.create_bus(net, 0.4), "0.4 MVA 20/0.4 kV")
    pp.create_load(net, 2, 0.5)
    return net


def test_a_shift_that_overloads_a_branch_whatever_is_shed_is_turned_back(saved):
    assert critedge.simulate(saved(shifter(30)), [[2], [1]]) == pytest.approx([0, 50])


@pytest.mark.parametrize(
    ("buses", "lines", "cause"),
    [
        ([(3, 1, 7)], [], r"7 of 17 MW.*; 7 MW is at buses that are joined to no generator \(3\)"),
        ([(3, 1, 7), (4, 1, -9)], [(3, 4, 0.1, 0)], "7 MW is at buses that are joined to no"),
        ([(3, 1, 7)], [(2, 3, 0.1, 5)], r"; 2 MW is held back by links at their limit \(2\),"),
        ([(3, 1, 7), (9, 2, 0)], [(3, 9, 0.1, 5)], "; 3 MW is more than the generators of its"),
        ([(3, 1, 7), (9, 2, 0)], [(3, 9, 0.1, 3)], "4 of 17 MW.*; 3 MW is more.*; 1 MW is held"),
    ],
)
def test_a_shortage_before_any_failure_has_its_amount_and_its_cause(saved, buses, lines, cause):
    plants = [(1, 0, 50), *((bus, 0, 4) for bus, kind, _ in buses if kind == 2)]
    case = power_case([(1, 3, 0), (2, 1, 10), *buses], plants, [(1, 2, 0.1, 40), *lines])
    with pytest.warns(UserWarning, match=cause):
        critedge.simulate(saved(case), [])


@pytest.mark.parametrize("count", [1e308, math.inf, 2.5, -1])
def test_an_impossible_number_of_circuits_is_refused(count):
    (net := feeder()).line["parallel"] = [1, count]
    with pytest.raises(ValueError, match=r"line 1 .* parallel .* whole number"):
        critedge.load(net)
