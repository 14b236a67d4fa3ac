"""What the command saves reads back with the same ids and places."""

import csv
import json
import sqlite3
import subprocess
import sys
from pathlib import Path

import geopandas
import networkx as nx
import pandas as pd
import pyogrio
import pytest
from shapely import LineString, from_wkt

import critedge
from critedge.cli import main

LINES = [
    LineString([(5e5, 0), (5e5 + 5, 3), (5e5 + 10, 0)]),
    LineString([(5e5 + 20, 0), (5e5 + 15.125, 7), (5e5 + 10, 0)]),
    LineString([(5e5 + 20, 0), (5e5 + 30, 0)]),
]


@pytest.fixture(autouse=True)
def _pipes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    columns = {"id": ["07", "08", "09"], "Loss": [1.5, None, 2], "street": ["A", "Mühle", "C"]}
    geopandas.GeoDataFrame(columns, geometry=LINES, crs=32632).to_file("pipes.gpkg")


def rows(name):
    return list(csv.DictReader(Path(name).read_text("utf-8").splitlines()))


@pytest.mark.parametrize("suffix", ["geojson", "gpkg"])
def test_a_map_keeps_ids_geometry_and_system(suffix):
    flags = "--list=3", "--overlap=1", f"--output=out.{suffix}", f"--output-nodes=nodes.{suffix}"
    assert main(["pipes.gpkg", "--budget=1", *flags]) == 0
    links, nodes = (pyogrio.read_dataframe(f"{name}.{suffix}") for name in ("out", "nodes"))
    assert links.crs.to_epsg() == nodes.crs.to_epsg() == (32632 if suffix == "gpkg" else 4326)
    links, nodes = links.to_crs(32632), nodes.to_crs(32632)
    assert (
        links.sort_values("id")
        .geometry.values.geom_equals_exact(geopandas.array.from_shapely(LINES, 32632), 1e-6)
        .all()
    )
    assert (links["street"][0], links["loss"][0]) == ("Mühle", pytest.approx(2 / 3))
    assert links["Loss_2"].isna().tolist() == [True, False, False]
    assert nodes["spot"].tolist() == [1, 1, 2, 3]
    assert nodes.geometry.x.tolist() == pytest.approx(nodes["x"].tolist(), abs=1e-6)


@pytest.mark.parametrize("suffix", ["geojson", "gpkg"])
def test_an_empty_answer_is_an_empty_map(suffix):
    assert main(["pipes.gpkg", "--budget=0", f"--output=out.{suffix}"]) == 0
    assert len(pyogrio.read_dataframe(f"out.{suffix}")) == 0


def test_a_table_keeps_its_first_columns_and_then_the_attributes():
    main(["pipes.gpkg", "--budget=1", "--output=out.txt"])
    [row] = rows("out.txt")
    assert list(row)[:4] == ["source", "target", "weight", "id"]
    assert (row["id"], from_wkt(row["geometry"])) == ("08", LINES[1])


def test_places_can_come_from_a_table_of_nodes():
    Path("links.csv").write_text("from,to,km\na,b,1.50\nb,c,2\nd,e,3\n")
    Path("sites.csv").write_text("id;lon;lat;supply\na;7,5;50;inf\nb;8;51;\nc;9;52;\nd;1;1;\n")
    flags = "--output=out.gpkg", "--output-nodes=dry.csv"
    assert main(["links.csv", "--nodes=sites.csv", "--budget=1", *flags]) == 0
    links = pyogrio.read_dataframe("out.gpkg")
    assert (links.crs.to_epsg(), links["km"][0]) == (4326, "1.50")
    assert links.geometry[0] == LineString([(7.5, 50), (8, 51)])
    # d and e had no supply to lose.
    assert [(row["node"], row["area_shortfall"]) for row in rows("dry.csv")] == [
        ("b", "2"),
        ("c", "2"),
    ]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--budget=1 --output=out.xlsx", "end it in .csv, .geojson or .gpkg"),
        ("--budget=1 --output=out.geojson", "no coordinates"),
        ("--curve --output=out.gpkg", "a curve is a table"),
        ("--budget=1 --report=out.pdf", "end its name in .html"),
        ("--budget=1 --rank --output-nodes=out.csv", "use --list"),
    ],
)
def test_what_cannot_be_saved_is_refused(flags, message, capsys):
    Path("links.csv").write_text("from,to\na,b\n")
    assert main(["links.csv", *flags.split()]) == 2
    assert message in capsys.readouterr().err
    assert not list(Path().glob("out.*"))


def test_a_notebook_shows_names_as_text():
    cut = critedge.nx.critical_cut(nx.path_graph(["<b>", "x"]), 1)
    assert "<td>&lt;b&gt;</td>" in cut._repr_html_()


def test_dollars_and_marks_of_direction_stay_text():
    page = critedge.nx.critical_cut(nx.path_graph(["$a$", "\u202eb"]), 1)._repr_html_()
    assert "$a$" not in page
    assert "\u202e" not in page


def save(*flags):
    return main(["pipes.gpkg", "--budget=1", "--output=town.gpkg", *flags])


def test_saving_replaces_only_our_own_layers():
    theirs = geopandas.read_file("pipes.gpkg")
    for name in "mains", "nodes":
        theirs.to_file("town.gpkg", layer=name)
    assert save("--list=3", "--overlap=1") == save("--output-nodes=town.gpkg") == 0
    sizes = {
        n: len(geopandas.read_file("town.gpkg", layer=n))
        for n, _ in pyogrio.list_layers("town.gpkg")
    }
    assert sizes == {"mains": 3, "nodes": 3, "links": 1, "critedge_nodes": 2}
    assert geopandas.read_file("town.gpkg", layer="nodes").equals(theirs)


def test_a_file_that_an_earlier_release_saved_is_ours_too():
    columns = {"source": ["a"] * 3, "target": ["b"] * 3, "weight": [1] * 3}
    geopandas.GeoDataFrame(columns, geometry=LINES, crs=32632).to_file("town.gpkg", layer="links")
    assert save() == 0
    assert len(pyogrio.list_layers("town.gpkg")) == len(geopandas.read_file("town.gpkg")) == 1


def test_a_save_that_is_killed_leaves_the_file_as_it_was():
    geopandas.read_file("pipes.gpkg").to_file("town.gpkg", layer="mains")
    before = Path("town.gpkg").read_bytes()
    script = """import os, pyogrio.raw
write = pyogrio.raw.write
pyogrio.raw.write = lambda *args, **options: (write(*args, **options), os._exit(9))
from critedge.cli import main
main(["pipes.gpkg", "--budget=1", "--output=town.gpkg", "--output-nodes=town.gpkg"])"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 9
    assert Path("town.gpkg").read_bytes() == before


def test_a_file_that_is_open_elsewhere_is_not_replaced(capsys):
    assert save() == 0
    Path("town.gpkg-wal").touch()
    assert save() == 2
    assert "open in another program" in capsys.readouterr().err


def test_fields_keep_their_types():
    moment = pd.Timestamp("2020-01-02 03:04:05+02:00")
    columns = {
        "code": ["1", "2", "3"],
        "year": pd.array([None, 1990, 1991], "Int32"),
        "lined": pd.array([None, True, False], "boolean"),
        "share": [0.5, None, 1.0],
        "seen": [moment, moment, pd.NaT],
    }
    frame = geopandas.GeoDataFrame(columns, geometry=LINES, crs=32632)
    frame.to_file("pipes.gpkg", layer="pipes")
    with sqlite3.connect("pipes.gpkg") as database:
        database.execute("ALTER TABLE pipes ADD COLUMN laid DATE DEFAULT '1990-05-06'")
    database.close()
    assert save() == main(["pipes.gpkg", "--budget=1", "--output=town.geojson"]) == 0
    before, after = (pyogrio.read_info(name) for name in ("pipes.gpkg", "town.gpkg"))
    types = [dict(zip(info["fields"], info["dtypes"], strict=True)) for info in (before, after)]
    assert types[0].items() <= types[1].items()
    assert geopandas.read_file("town.gpkg")["seen"][0] == moment
    saved = json.loads(Path("town.geojson").read_text())["features"][0]["properties"]
    assert [repr(saved[name]) for name in ("code", "year", "lined", "laid")] == [
        "'2'",
        "1990",
        "True",
        "'1990-05-06'",
    ]
