"""Power models, checked against the libraries that own them."""

import json
import math
import zipfile

import pandapower
import pandapower.networks
import pypowsybl
import pytest
from matpowercaseframes import CaseFrames
from models import POWER, power_case, total, worst

import critedge
from critedge.io import text as text_reader

CASE = """function mpc = tiny
mpc.bus = [1 3 0; 2, 1, 3000; % in kW
    3 1 -500
    4 1 ...
       1000];
mpc.gen = [1 0 0 0 0 0 0 1 9; 1 0 0 0 0 0 0 0 70];
% mpc.branch = [];
mpc.branch = [
    1 2 0 0 0 5 0 0 0 0 1;
    2 3 0 0 0 5 0 0 0 0 1;
    3 4 0 0 0 0 0 0 0 0 1;
    4 1 0 0 0 5 0 0 0 0 0;
];
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD QD]) / 1e3;
"""


BUSES, PLANT = [(1, 3, 0), (2, 1, 10), (3, 1, 60)], [(1, 0, 100)]
FEEDER = [(1, 2, 0.1, 0)]
DC_GRID = """%column_names% busdc_i grid Pdc
mpc.dcbus = [1 1 0; 2 1 0];
%column_names% busdc_i busac_i status Pacmax
mpc.dcconv = [1 1 1 80; 2 3 1 70];
%column_names% fbusdc tbusdc r rateA status
mpc.dcbranch = [1 2 0.05 100 1; 1 2 0.05 100 0];"""


def test_a_power_case_follows_its_own_conversion(load):
    graph = load(CASE, "tiny.m")
    assert dict(graph.nodes(data="demand")) == {"1": 0, "2": 3, "3": 0, "4": 1}
    assert dict(graph.nodes(data="supply")) == {"1": 9, "2": 0, "3": 0, "4": 0}
    assert dict(graph.nodes(data="dependent_supply")) == {"1": 0, "2": 0, "3": 0.5, "4": 0}
    assert list(graph.edges) == [("1", "2", 1), ("2", "3", 2), ("3", "4", 3)]


@pytest.mark.parametrize(
    ("name", "scale"),
    [
        ("case118", 1),
        ("case300", 1),
        ("case33bw", 1e-3),
        ("case141", 0.85e-3),
        ("case8387pegase", 1),
    ],
)
def test_power_cases_agree_with_another_reader(name, scale):
    frames, graph = CaseFrames(str(POWER / f"{name}.m")), critedge.load(POWER / f"{name}.m")
    assert (len(graph), graph.size()) == (len(frames.bus), frames.branch.BR_STATUS.sum())
    assert total(graph, "demand") == pytest.approx(scale * frames.bus.PD.clip(lower=0).sum())
    capacity = frames.gen.PMAX[frames.gen.GEN_STATUS > 0].clip(lower=0).sum()
    static = sum(amount for _, amount in graph.nodes(data="dependent_supply", default=0))
    assert total(graph, "supply") + static == pytest.approx(
        capacity - frames.bus.PD.clip(upper=0).sum()
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CASE + "mpc.bus(2, PD) = 7;", "changes its data in code"),
        (CASE + "mpc.gen(:, 9) = mpc.gen(:, 2) * 2;", "changes its data in code"),
        (CASE + "mpc.branch(1, :) = [];", "changes its data in code"),
        (CASE + "mpc = scale_load(2, mpc);", "changes its data in code"),
        (CASE + "if heavy\nmpc.bus(:, PD) = mpc.bus(:, PD) * 2;\nend", "changes its data in code"),
        (CASE.replace("3000", "2*1500"), "row 2 of bus holds a formula"),
        (CASE.replace("4 1 0 0 0 5", "4 8 0 0 0 5"), "row 4 of branch is at the unknown bus '8'"),
        (CASE[:-90], "mpc.branch; is the file cut short"),
        ("0, 100.0, 33\n\n\n1,'A',138\n0 / END OF BUS DATA\n", "line 5.*cut short"),
    ],
)
def test_a_model_is_refused_rather_than_misread(load, text, message):
    with pytest.raises(ValueError, match=message):
        load(text)


@pytest.mark.parametrize(
    ("case", "demand", "lost", "note"),
    [
        ((BUSES, PLANT, [*FEEDER, (1, 3, 0.1, 90), (1, 3, 0.1, 20)]), 70, 40, ""),
        ((BUSES, PLANT, FEEDER, "mpc.dcline = [1 3 1 60 60 0 0 1 1 0 100];"), 70, 60, ""),
        ((BUSES, PLANT, FEEDER, "mpc.dcline = [3 1 1 -60 -60 0 0 1 1 -80 0];"), 70, 60, ""),
        ((BUSES, PLANT, FEEDER, "mpc.dcline = [3 1 1 60 60 0 0 1 1 0 100];"), 10, 10, ""),
        ((BUSES, PLANT, FEEDER, "mpc.switch = [2 3 0 0 1 500 1];"), 70, 70, ""),
        ((BUSES, PLANT, FEEDER, "mpc.switch = [2 3 0 0 0 500 1];"), 10, 10, "switched open"),
        ((BUSES, PLANT, FEEDER, DC_GRID), 70, 60, ""),
        ((BUSES[:2], [*PLANT, (2, -25, 0)], FEEDER), 35, 35, ""),
        (([*BUSES[:2], (3, 4, 60)], PLANT, [*FEEDER, (2, 3, 0.1, 0)]), 10, 10, "isolated buses"),
        ((BUSES, [(1, 0, 0.1)], [*FEEDER, (1, 3, 0.1, 0)]), 70, 60, "slack makes up"),
        ((BUSES[:2], PLANT, FEEDER, "mpc.storage = [2 0 0 20];"), 10, 10, "mpc.storage"),
    ],
)
def test_whatever_carries_makes_or_uses_power_is_counted_or_named(load, case, demand, lost, note):
    graph = load(power_case(*case))
    cut = worst(graph)
    assert (cut.initial_connectivity, cut.connectivity, cut.unit) == (demand, demand - lost, "MW")
    assert note in " ".join(graph.graph["notes"])


def test_switches_and_windings_connect_as_in_pandapower():
    net = pandapower.networks.example_multivoltage()
    net.switch.loc[net.switch.index[::7], "closed"] = False
    graph, theirs = critedge.load(net), pandapower.topology.create_nxgraph(net)
    ours = critedge.nx.critical_cut(graph, 0).components
    assert {frozenset(part & set(net.bus.index)) for part in ours} - {frozenset()} == {
        frozenset(part) for part in critedge.nx.critical_cut(theirs, 0, weight=None).components
    }
    wards = net.xward.ps_mw.sum() + net.xward.pz_mw.sum()
    assert total(graph, "demand") == pytest.approx(net.load.p_mw.sum() + wards)


def village():
    """A feeder to a village with solar panels, and a tie that is open."""
    net = pandapower.create_empty_network()
    grid, village, mill = pandapower.create_buses(net, 3, 20)
    pandapower.create_ext_grid(net, grid)
    for ends in (grid, village), (grid, village), (grid, mill):
        pandapower.create_line(net, *ends, 1, "NA2XS2Y 1x95 RM/25 12/20 kV")
    pandapower.create_switch(net, village, 1, "l", closed=False)
    pandapower.create_load(net, village, 4, scaling=0.5)
    pandapower.create_ward(net, village, 0.25, 0, 0.25, 0)
    pandapower.create_asymmetric_load(net, village, 0.125, 0.125, 0.25)
    pandapower.create_sgen(net, village, 9)
    pandapower.create_motor(net, mill, 0.8, 0.9, efficiency_percent=80)
    return net


def test_a_pandapower_net_as_an_object_and_in_its_files(tmp_path):
    net = village()
    pandapower.to_json(net, tmp_path / "net.json")
    pandapower.to_excel(net, tmp_path / "net.xlsx")
    for source in net, tmp_path / "net.json", tmp_path / "net.xlsx":
        graph = critedge.load(source)
        assert str(worst(graph)).startswith("Losing line 0 cuts off 3 of 4 MW (75%).")
        assert worst(critedge.load(source, standby=True)).ids == ["line 2"]
        rating = math.sqrt(3) * 20 * net.line.max_i_ka[0]
        assert [c for *_, c in graph.edges(data="capacity")] == pytest.approx([rating] * 2)


def test_nothing_that_a_pandapower_file_names_is_run(load, tmp_path):
    content = json.loads(pandapower.to_json(village()))
    call = {"_module": "os", "_class": "mkdir", "_object": str(tmp_path / "made")}
    content["_object"]["name"] = call
    assert len(load(json.dumps(content))) == 3
    assert not (tmp_path / "made").exists()
    content["_object"]["line"]["_object"] = content["_object"]["line"]["_object"][:-9]
    with pytest.raises(ValueError, match="table 'line' is damaged"):
        load(json.dumps(content))


@pytest.mark.parametrize("name", ["case30", "case39", "case118"])
def test_a_case_and_its_pandapower_twin_agree(name):
    ours, twin = (
        critedge.load(POWER / f"{name}.m"),
        critedge.load(getattr(pandapower.networks, name)()),
    )
    assert (len(twin), twin.size()) == (len(ours), ours.size())
    for budget in 1, 3:
        assert worst(twin, budget).connectivity == pytest.approx(worst(ours, budget).connectivity)


RAW = """0, 100.0, 33, 0, 0, 50.0
two lines to a works,
and one to a village
1,'PLANT',110.0,3
2,'VILLAGE',110.0,1
3,'WORKS',110.0,1
0 / END OF BUS DATA
2,'1',1,1,1,10.0,0.0
3,'1',1,1,1,60.0,0.0
0
0
1,'1',70.0,0.0,99.0,-99.0,1.0,0,100.0,0.0,1.0,0.0,0.0,1.0,1,100.0,100.0,0.0
0
1,2,'1',0.0,0.1,0.0,0.0
1,3,'1',0.0,0.1,0.0,90.0
1,3,'2',0.0,0.1,0.0,20.0
0
0
Q
"""


def test_a_case_and_its_psse_twin_agree(load):
    twin = load(RAW)
    ours = load(power_case(BUSES, PLANT, [*FEEDER, (1, 3, 0.1, 90), (1, 3, 0.1, 20)]))
    assert dict(twin.nodes(data="demand")) == dict(ours.nodes(data="demand"))
    assert (worst(twin).connectivity, worst(twin).ids) == (worst(ours).connectivity, ["L-1-3-1"])


def test_the_formats_that_grid_operators_exchange(tmp_path, monkeypatch):
    network = pypowsybl.network.create_metrix_tutorial_six_buses_network()
    expected = critedge.load(network)
    network.save(tmp_path / "grid.xiidm", "XIIDM")
    with zipfile.ZipFile(tmp_path / "grid.zip", "w") as archive:
        archive.writestr("profiles.zip", network.save_to_binary_buffer("CGMES").getvalue())
    for name in "grid.xiidm", "grid.zip":
        graph = critedge.load(tmp_path / name)
        assert {key for *_, key in graph.edges} == {key for *_, key in expected.edges}
        assert worst(graph, 2).loss == pytest.approx(worst(expected, 2).loss)
    monkeypatch.setattr(
        text_reader, "MOST_BYTES", (tmp_path / "grid.zip").stat().st_size + (1 << 20)
    )
    with zipfile.ZipFile(tmp_path / "grid.zip", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("blank.xml", " " * (1 << 22))
    with pytest.raises(ValueError, match="unpacks to over"):
        critedge.load(tmp_path / "grid.zip")


UCTE = """##C 2007.05.01
##N
##ZDE
DPLANT11              0 3 400.00 0.00000 0.00000 -100.00 0.00000 0.00000 -900.00 900.000 -900.00
DWORKS11              0 0        100.000 0.00000 0.00000 0.00000
##L
DPLANT11 DWORKS11 1 0 0.1000 10.000 0.000000   1000
DPLANT11 DWORKS11 2 0 0.1000 10.000 0.000000    100
"""


def test_ucte_limits_in_amperes_become_megawatts(load):
    assert worst(load(UCTE)).connectivity == pytest.approx(math.sqrt(3) * 380 * 0.1)
