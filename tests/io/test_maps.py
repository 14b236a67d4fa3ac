"""Lines on a map, and directed street graphs."""

import json
import subprocess
import sys

import geopandas
import networkx as nx
import osmnx
import pytest
from shapely import LineString, MultiLineString, Point

import critedge

# Three pipes in a row, in metres. The last begins 5 cm from where the second ends.
SHAPES = [
    LineString([(500_000, 0), (500_050, 20), (500_100, 0)]),
    MultiLineString([[(500_100, 0), (500_150, 0)], [(500_150, 0), (500_200, 0)]]),
    LineString([(500_200.05, 0), (500_300, 0)]),
]


def pipes(**columns):
    data = {"pipe_id": ["a", "b", "c"], "street": ["Ring", "Allée", "Quai"], **columns}
    return geopandas.GeoDataFrame(data, geometry=SHAPES, crs="EPSG:32632")


@pytest.mark.parametrize("crs", ["EPSG:32632", "EPSG:4326"])
@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp", "shp.zip", None])
def test_ends_come_from_the_geometry(tmp_path, suffix, crs):
    source = frame = pipes().to_crs(crs)
    if suffix:
        frame.to_file(source := tmp_path / f"pipes.{suffix}")
    graph = critedge.load(source)
    [worst] = critedge.nx.critical_edges(graph, 1)
    assert (len(graph), worst[2], graph.edges[worst]["street"]) == (4, "b", "Allée")
    assert graph.edges[worst]["geometry"].hausdorff_distance(frame.geometry[1]) < 1e-9
    assert geopandas.GeoSeries([], crs=graph.graph["crs"]).crs.equals(crs, ignore_axis_order=True)


def test_a_tolerance_that_leaves_pieces_gets_a_warning():
    with pytest.warns(
        UserWarning, match=r"within 0.01 map units leaves 2 pieces.*raise tolerance="
    ):
        assert len(critedge.load(pipes(), tolerance=0.01)) == 5


def test_ends_come_from_attributes_where_there_are_some():
    graph = critedge.load(pipes(FromNode=[1, 2, 3], ToNode=[2.0, 3.0, 1.0]))
    assert sorted(graph.edges) == [("1", "2", "a"), ("1", "3", "c"), ("2", "3", "b")]
    with pytest.raises(ValueError, match="feature 2 does not name both of its ends"):
        critedge.load(pipes(FromNode=[1, None, 3], ToNode=[2, 3, 4]))


def test_the_layer_of_lines_is_found_or_asked_for(tmp_path):
    path = tmp_path / "town.gpkg"
    geopandas.GeoDataFrame(geometry=[Point(0, 0)], crs=4326).to_file(path, layer="valves")
    pipes().to_file(path, layer="mains")
    assert critedge.load(path).size() == 3
    pipes()[:1].to_file(path, layer="plans")
    with pytest.raises(ValueError, match=r"choose layer= from .*'plans'"):
        critedge.load(path)
    assert critedge.load(path, layer="plans").size() == 1


@pytest.fixture
def streets(tmp_path):
    """A block with a one-way side, and a two-way dead end that bends."""
    points = [(0, 0), (1, 0), (1, 1), (0, 1), (2, 1), (2, 2), (-1, 0), (1, -1), (0, 2)]
    nodes = "".join(
        f'<node id="{n}" lon="{x / 1e3}" lat="{y / 1e3}"/>' for n, (x, y) in enumerate(points, 1)
    )
    ways = {"Long": (7, 1, 2, 3, 5, 6), "Back": (3, 4, 1), "South": (2, 8), "North": (4, 9)}
    for number, (name, members) in enumerate(ways.items(), 1):
        tags = f'<tag k="highway" v="residential"/><tag k="name" v="{name}"/>'
        tags += '<tag k="oneway" v="yes"/>' * (name == "Back")
        nodes += (
            f'<way id="{number}">' + "".join(f'<nd ref="{n}"/>' for n in members) + f"{tags}</way>"
        )
    (tmp_path / "town.osm").write_text(f'<osm version="0.6">{nodes}</osm>')
    return osmnx.graph_from_xml(tmp_path / "town.osm")


def test_two_way_streets_are_one_link(streets, tmp_path):
    graph = critedge.load(streets)
    assert (graph.size(), set(graph)) == (8, set(streets))
    assert graph.edges[3, 6, 0]["name"] == "Long"
    assert len(graph.edges[3, 6, 0]["geometry"].coords) == 3
    osmnx.save_graphml(streets, tmp_path / "town.graphml")
    for source in tmp_path / "town.graphml", osmnx.graph_to_gdfs(streets, nodes=False):
        assert nx.is_isomorphic(critedge.load(source), graph)


def test_arcs_that_differ_are_never_joined_in_silence():
    arcs = nx.DiGraph([(0, 1, {"lanes": 1}), (1, 0, {"lanes": 2})])
    with pytest.warns(UserWarning, match="opposite arcs differ in 'lanes'"):
        critedge.load(arcs)
    with pytest.raises(ValueError, match="pass opposite_arcs with sum"):
        critedge.load(arcs, weight="lanes")
    assert critedge.load(arcs, weight="lanes", opposite_arcs="sum").size("weight") == 3


def test_a_format_names_the_extra_that_it_needs(tmp_path):
    pipes().to_file(tmp_path / "a.gpkg")
    pipes().to_file(tmp_path / "a.geojson")
    pipes().drop(columns="geometry").to_excel(tmp_path / "a.xlsx")
    (tmp_path / "a.inp").write_text("[PIPES]\np a b\n")
    script = """import json, sys
sys.modules.update(dict.fromkeys("epanet pyogrio shapely python_calamine pandas networkx".split()))
from critedge.cli import main
print(json.dumps([main([name, "--budget", "1"]) for name in sys.argv[1:]]))"""
    names = ["a.gpkg", "a.xlsx", "a.inp", "a.geojson"]
    done = subprocess.run(
        [sys.executable, "-c", script, *names], cwd=tmp_path, capture_output=True, text=True
    )
    assert json.loads(done.stdout.splitlines()[-1]) == [2, 2, 2, 0]
    assert all(f"critedge[{extra}]" in done.stderr for extra in ("gis", "excel", "epanet"))
