"""The expected loss from the command: rates, units, plans and what it saves."""

import csv
import json
from pathlib import Path

import geopandas
import pytest

PIPE = """[JUNCTIONS]\nJ 0 100\n[RESERVOIRS]\nR 200\n[PIPES]\nP R J 1000 300 100
[OPTIONS]\nUnits {}\n[END]\n"""
RATES = "--rate", "rate", "--repair-hours", "hours"


@pytest.fixture
def ask(command):
    """A line of three sites, of which the first has the supply."""
    Path("net.csv").write_text("id,from,to,rate,hours,length\nab,a,b,2,10,5\nbc,b,c,4,20,7\n")
    Path("sites.csv").write_text(
        "id,lon,lat,supply,demand\na,9,50,inf,0\nb,9.01,50,0,3\nc,9.02,50,0,1\n"
    )

    def ask(*flags):
        assert command("net.csv", "--nodes", "sites.csv", *flags)[0] in (0, 2)
        status, out, err = command("net.csv", "--nodes", "sites.csv", "--json", *flags)
        return json.loads(out) if status == 0 else err

    return ask


def test_rates_become_shares_of_the_year(ask):
    first, second = 20 / 8780, 80 / 8840
    of_c = 1 - (1 - first) * (1 - second)
    found = ask(*RATES, "--output", "links.gpkg", "--output-nodes", "nodes.csv")
    assert found["lost"] == pytest.approx(3 * first + of_c)
    assert found["yearly"]["hours"] == pytest.approx(8760 * found["lost"] / 4)
    assert found["node_loss"] == pytest.approx({"a": 0, "b": first, "c": of_c})
    layer = geopandas.read_file("links.gpkg")
    assert layer["importance"].tolist() == pytest.approx(found["importance"])
    assert layer["id"].tolist() == found["ids"] == ["ab", "bc"]
    with Path("nodes.csv").open() as table:
        assert [float(row["node_loss"]) for row in csv.DictReader(table)] == pytest.approx(
            [0, first, of_c]
        )


@pytest.mark.parametrize(
    ("flow", "kilometres", "an_hour", "unit"),
    [
        ("GPM", 0.3048, 6000, "US gallons"),
        ("CFS", 0.3048, 360_000, "cubic feet"),
        ("LPS", 1, 360, "cubic metres"),
    ],
)
def test_a_water_model_knows_its_units(command, flow, kilometres, an_hour, unit):
    Path("pipe.inp").write_text(PIPE.format(flow))
    found = json.loads(command("pipe.inp", "--rate-per-km", 1, "--repair-hours", 10, "--json")[1])
    hours = 8760 * 10 * kilometres / (8760 + 10 * kilometres)
    assert found["yearly"] == {
        "hours": pytest.approx(hours),
        "amount": pytest.approx(an_hour * hours),
        "unit": unit,
    }


def test_a_plan_shows_the_worst_case_too(ask):
    flags = "--probability", 0.1, "--budget", 1, "--plot", "plan.png", "--report", "plan.html"
    plan = ask(*flags, "--spend", 1, "--harden", 1, "--output", "plan.csv")
    assert (plan["edges"], plan["optimal"]) == ([["a", "b"]], True)
    assert (plan["before"]["lost"], plan["after"]["lost"]) == pytest.approx((0.49, 0.1))
    assert (plan["worst_before"]["loss"], plan["worst_after"]["loss"]) == (1, 0.25)
    curve = ask(*flags, "--spend", 0, 1, 2, "--harden", 1, "--output", "plans.csv")["plans"]
    assert [each["after"]["lost"] for each in curve] == pytest.approx([0.49, 0.1, 0])


def test_a_new_link_fails_as_the_others_do(ask):
    Path("new.csv").write_text("from,to,price\na,c,1\n")
    for offer in ("--build", "new.csv"), ("--build-within", 2000):
        plan = ask("--probability", 0.1, "--spend", 5000, *offer, "--output", "built.geojson")
        assert plan["after"]["lost"] < 4 * 0.1 * 0.19 + 1e-12 < 1e3 * plan["after"]["lost"]


def test_nodes_and_outages_join_in(ask):
    assert ask("--probability", 0, "--node-probability", 0.1)["lost"] == pytest.approx(0.841)
    assert ask("--probability", 0.1, "--outage", "bc")["lost"] == pytest.approx(0.3)


def test_it_is_drawn_and_reported(ask):
    assert ask(*RATES, "--plot", "risk.svg", "--report", "risk.html")["samples"] == 0
    assert "hours a year" in Path("risk.html").read_text()
    assert "mportance" in Path("risk.svg").read_text()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--probability 2", "between 0 and 1"),
        ("--rate -1 --repair-hours 2", "0 or more"),
        ("--rate 1", "needs --repair-hours"),
        ("--rate-per-km 1 --repair-hours 2", "unit of 'length'"),
        ("--probability 0.1 --budget 1", "different questions"),
        ("--probability 0.1 --method exact", "a method of its own"),
        ("--probability 0.1 --group-probability 0.1", "no groups"),
    ],
)
def test_what_cannot_be_heeded_is_refused(ask, flags, words):
    assert words in ask(*flags.split())
