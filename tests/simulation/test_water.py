"""Water that EPANET would move although it cannot move, and why an intact model is short."""

import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from models import TOWN, WATER
from waterworks import simulator_of

import critedge
from critedge.cli import main

#: One main leads from the lake to a street of two houses, which ask for 30 litres a second.
STREET = """[JUNCTIONS]
gate 0 0
first 0 10
last 0 20
[RESERVOIRS]
lake 60
[PIPES]
intake lake gate 100 300 120
main gate first 100 300 120
lane first last 100 300 120
{}
[OPTIONS]
UNITS LPS
[END]
"""
CURVE = "[CURVES]\nloss 0 0\nloss 100 1"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(rows, model=STREET):
    Path("model.inp").write_text(model.format(rows))
    return Path("model.inp")


def lost(rows, *failures, **options):
    """To within what leaks through a closed link."""
    return pytest.approx(critedge.simulate(saved(rows), failures, **options), abs=0.02)


def test_net2_lives_on_its_tank_once_its_inflow_is_cut_off():
    path, hours = WATER / "Net2.inp", 55
    with simulator_of(path, hours) as (run, _):
        served = run(["1"]).served.sum()
    tank = critedge.load(path, hours=hours).nodes["26"]["supply"]
    assert served == pytest.approx(tank, rel=1e-3)
    assert critedge.simulate(path, [["1"]], hours=hours) == pytest.approx([291], abs=1)


@pytest.mark.parametrize(
    "well",
    [
        "well 0 -12",
        "well 0 12 back\n[PATTERNS]\nback -1",
        "well 0\n[DEMANDS]\nwell 3\nwell -15",
    ],
)
def test_an_inflow_serves_only_what_is_joined_to_it(well):
    rows = f"feed well last 100 300 120\n[JUNCTIONS]\n{well}"
    assert lost(rows, ["main", "feed"], ["main"], ["lane"], ["feed"]) == [30, 18, 8, 0]


@pytest.mark.parametrize(
    ("link", "loss"),
    [
        ("feed well last 100 300 120", 0),
        ("feed well last 100 300 120 0 Closed", 30),
        ("feed last well 100 300 120 0 CV", 30),
        ("[VALVES]\nfeed well last 300 FCV 4", 26),
        ("[VALVES]\nfeed well last 300 PRV 3.5", 15),
    ],
)
def test_an_inflow_spills_what_cannot_be_taken(link, loss):
    assert lost(f"{link}\n[JUNCTIONS]\nwell 0 -50", ["main"]) == [loss]


@pytest.mark.parametrize(
    ("link", "order"),
    [
        ("tie gate last 100 300 120", "OPEN"),
        ("[PUMPS]\ntie gate last POWER 5", "0.9"),
        ("[VALVES]\ntie gate last 300 PRV 5", "40"),
        ("[VALVES]\ntie gate last 300 FCV 5", "OPEN"),
        (f"[VALVES]\ntie gate last 300 GPV loss\n{CURVE}", "OPEN"),
    ],
)
def test_a_control_on_pressure_reopens_no_failed_link_and_works_afterwards(link, order):
    rows = f"{link}\n[CONTROLS]\nLINK tie {order} IF NODE first BELOW 20"
    assert lost(rows, ["main", "tie"], ["main"]) == [30, 0]


def test_an_emitter_feeds_nothing():
    rows = "riser hill last 100 300 120\n[JUNCTIONS]\nhill 40 0\n[EMITTERS]\nhill 2"
    assert lost(rows, ["main"]) == [30]
    assert lost(f"{rows}\n[JUNCTIONS]\nwell 0 -1\n[PIPES]\nw well last 9 99 99", ["main"]) == [29]


@pytest.mark.parametrize(
    "link",
    [
        "outlet tank last 100 300 120",
        "outlet tank last 100 300 120 0 CV",
        f"[VALVES]\noutlet tank last 300 GPV loss\n{CURVE}",
        "[VALVES]\noutlet tank last 300 PBV 2",
        "[VALVES]\noutlet tank last 300 TCV 2",
        "[PUMPS]\noutlet tank last HEAD lift\n[CURVES]\nlift 30 9",
        "outlet tank last 100 300 120\n[RULES]\nRULE 1\nIF SYSTEM TIME > 0\n"
        "THEN LINK outlet STATUS IS OPEN",
    ],
)
@pytest.mark.parametrize("diameter", [9, 10, 10.001, 11])  # so that the time rounds either way
def test_a_tank_gives_what_it_holds(link, diameter):
    held = 1000 * 2 * math.pi * diameter**2 / 4
    rows = f"{link}\n[TANKS]\ntank 40 3 1 5 {diameter} 0"
    assert lost(rows, ["main"], hours=6) == [30 - held / (6 * 3600)]
    # With a well, the street is never cut off.
    rows += "\n[JUNCTIONS]\nwell 0 -2\n[PIPES]\nfeed well first 100 300 120"
    assert lost(rows, ["main"], hours=6) == [28 - held / (6 * 3600)]


def test_a_tank_with_a_volume_curve_gives_what_it_holds():
    rows = "outlet tank last 100 300 120\n[TANKS]\ntank 40 3 1 5 1 0 shape\n[CURVES]\n"
    rows += "shape 0 0\nshape 1 10\nshape 3 130.01\nshape 5 200"
    assert lost(rows, ["main"], hours=6) == [30 - 120_010 / (6 * 3600)]


@pytest.mark.parametrize(
    ("unit", "pressure"),
    [("LPS", 3000 / 9.81 / 30), ("CMH", 3000 / 9.81 / 30 * 3.6), ("GPM", 3 * 1714.3 / 30)],
)
def test_a_pump_of_constant_power_has_that_power(unit, pressure):
    model = "[JUNCTIONS]\ntop 0 30\n[RESERVOIRS]\nwell 0\n[PUMPS]\npump well top POWER 3\n"
    model += "[OPTIONS]\nDEMAND MODEL PDA\nREQUIRED PRESSURE 1\nUNITS {}\n[END]"
    with simulator_of(saved(unit, model)) as (run, _):
        assert run([]).pressures[0] == pytest.approx(pressure, rel=0.005)


def test_anytown_says_that_it_serves_nothing_and_what_to_do(capsys):
    path = WATER.parent.parent / "tests/networks_for_testing/Anytown.inp"
    assert main([str(path), "--outage", "1", "--simulate"]) == 2
    message = capsys.readouterr().err
    assert all(each in message for each in ("serves no demand", "are empty", "--hours"))


def test_a_model_with_no_demand_at_its_start_needs_a_longer_time():
    path = saved("[PATTERNS]\n1 0 1")
    with pytest.raises(ValueError, match=r"no demand to lose.*hours"):
        critedge.simulate(path, [["main"]])
    assert critedge.simulate(path, [["main"]], hours=2) == pytest.approx([15])


@pytest.mark.filterwarnings("ignore:.*unserved before")
@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("way far last 100 300 120 0 CV", "8 LPS at junction far, no path"),
        ("way last far 100 300 120 0 Closed", "8 LPS at junction far, closed links"),
        ("[PUMPS]\nway last far POWER 1 SPEED 0", "8 LPS at junction far, closed links or idle"),
        ("way tank far 9 300 120\n[TANKS]\ntank 40 1 1 5 9 0", "8 LPS at junction far, the tanks"),
        ("[VALVES]\nway last far 300 FCV 3", "5 LPS at junction far, inflows or flow control"),
        ("way well far 9 300 120\n[JUNCTIONS]\nwell 0 -2", "6 LPS at junction far, inflows"),
        ("[VALVES]\nway last far 300 PRV 3.5", "4 LPS at junction far, the pressure is too low"),
        (
            "way last far 9 300 120 0 Closed\nup last top 9 300 120\n[JUNCTIONS]\ntop 70 3",
            "8 LPS at junction far, closed .*; for 3 LPS at junction top, the pressure",
        ),
    ],
)
@pytest.mark.parametrize("hours", [None, 2])
def test_a_shortage_before_anything_fails_has_its_cause(rows, cause, hours):
    with pytest.warns(UserWarning, match=f"unserved in the simulation.*; for {cause}"):
        critedge.simulate(saved(f"{rows}\n[JUNCTIONS]\nfar 0 8"), [], hours=hours)


def test_pressures_are_the_lowest_and_0_where_water_cannot_come():
    rows = "stub last end 9 300 120\nback end first 9 300 120 0 CV\n[JUNCTIONS]\nend 10 0\n"
    rows += "[PATTERNS]\ntide 1 0.5 1"
    path = saved(rows, STREET.replace("lake 60", "lake 60 tide"))
    with simulator_of(path, 3) as (run, names):
        intact, cut = (dict(zip(names, run(f).pressures, strict=True)) for f in ([], ["stub"]))
    assert (intact["gate"], intact["end"]) == pytest.approx((30, 20), abs=0.4)
    assert (cut["gate"], cut["end"]) == (pytest.approx(intact["gate"]), 0)


@pytest.mark.parametrize("size", [20, 200])
def test_an_idle_zone_that_is_cut_off_does_not_keep_the_rest_from_being_solved(size):
    pipes = [f"ring{at} n{at} n{(at + 1) % size} 1 1000 120" for at in range(size)]
    junctions = [f"n{at} {at % 7} 0" for at in range(size)]
    rows = "\n".join(["stub last n0 100 300 120", *pipes, "[JUNCTIONS]", *junctions])
    assert lost(rows, ["stub"], ["stub", "lane"], hours=2) == [0, 20]


def test_a_pump_that_lifts_from_a_tank_stops_when_that_is_empty():
    rows = "[TANKS]\nsump -5 2 1 5 5 0\n[PUMPS]\nlift sump last HEAD c\n[CURVES]\nc 20 60"
    with simulator_of(saved(rows), 4) as (run, _):
        assert run([]).flows[-1] * 4 * 3.6 == pytest.approx(math.pi * 5**2 / 4, rel=0.002)


def test_what_is_added_to_a_model_does_not_show():
    rows = "feed well hub 9 300 120\n[JUNCTIONS]\nwell 0 -5\n[TANKS]\ntank 70 3 1 5 9 0\n"
    with simulator_of(saved(f"{rows}[VALVES]\nv tank farm 300 PBV 2", TOWN)) as (run, names):
        state = run(["spur"])
    assert (len(state.flows), state.flows[-1]) == (6, pytest.approx(10, abs=0.01))
    assert dict(zip(names, np.round(state.pressures), strict=True))["tank"] == 3


def test_wntrs_own_epanet_runs_in_the_same_process():
    program = f"""
import critedge, wntr
path = {str(WATER / "Net1.inp")!r}
def run_theirs():
    results = wntr.sim.EpanetSimulator(wntr.network.WaterNetworkModel(path)).run_sim()
    assert round(results.node["demand"]["11"][0] / wntr.epanet.util.FlowUnits.GPM.factor) == 150
run_theirs()
assert critedge.load(path).size() == 13
assert round(critedge.simulate(path, [["9", "110"]])[0]) == 1100
run_theirs()
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
