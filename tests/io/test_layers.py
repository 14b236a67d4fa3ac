"""What a layer's fields and geometry hold, as GDAL writes them and as it reads ours."""

import csv
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import geopandas
import pandas as pd
import pytest
import shapely
from shapely import LineString, box

import critedge

STEPS = [LineString([(100 * at, 0), (100 * at + 100, 0)]) for at in range(3)]


def layer(shapes=STEPS, crs=25832, **columns):
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=crs)


def values_of(graph, name):
    return sorted((value for *_, value in graph.edges(data=name)), key=str)


def save_geojson(name, *geometries, kind="LineString", **properties):
    features = [
        {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": c}}
        for c in geometries
    ]
    Path(name).write_text(json.dumps({"type": "FeatureCollection", "features": features}))


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "shp"])
@pytest.mark.parametrize("ends", [{}, {"from": list("abc"), "to": list("bcd")}])
@pytest.mark.parametrize(
    "service",
    [
        {"status": ["Active", None, "Planned"]},
        {"in_service": [True, True, False]},
        {"in_service": pd.array([1, None, 0], "Int64")},
        {"active": ["yes", "unknown", "no"]},
    ],
)
def test_a_layer_heeds_service_and_circuits_as_a_table_does(tmp_path, suffix, ends, service):
    path = tmp_path / f"net.{suffix}"
    layer(id=list("pqr"), circuits=[2, 1, 1], **ends, **service).to_file(path)
    assert values_of(critedge.load(path), "id") == ["p", "p", "q"]
    assert values_of(critedge.load(path, every_row=True), "id") == ["p", "q", "r"]


def test_a_planned_line_splits_no_other():
    spur = LineString([(50, 0), (50, 40)])
    graph = critedge.load(layer([STEPS[0], spur], status=["active", "planned"]))
    assert (len(graph), graph.size()) == (2, 1)


def test_codes_of_status_are_not_guessed():
    with pytest.warns(UserWarning, match="codes such as 2"):
        assert critedge.load(layer(status=[0, 1, 2])).size() == 3


@pytest.mark.parametrize("suffix", ["gpkg", "fgb", "shp", "gml", "geojsonl"])
def test_large_ids_beside_a_null_stay_apart(tmp_path, suffix):
    ids = [2**53, 2**53 + 1, None]
    layer(asset=pd.array(ids, "Int64")).to_file(tmp_path / f"net.{suffix}")
    graph = critedge.load(tmp_path / f"net.{suffix}")
    by_place = sorted(graph.edges(data=True), key=lambda edge: edge[2]["geometry"].bounds)
    assert [values.get("asset") for *_, values in by_place] == ids


def test_ends_that_were_rounded_before_get_a_note(read):
    with pytest.warns(UserWarning, match="too large to be exact"):
        critedge.load(layer(STEPS[:1], u=[2.0**53], v=[2.0**54]))
    read("from,to\n1.23457E+17,a\n1.23457E+17,b\n")
    assert "a spreadsheet has rounded" in read.notices[0]


def test_gml_has_the_types_of_its_schema_and_else_none(tmp_path):
    ends = {"source": ["07", "7", "8"], "target": ["7", "8", "9"]}
    layer(**ends, id=["1", "2", "3"], lanes=[1, 2, 3], lit=[True] * 3).to_file(tmp_path / "a.gml")

    def load():
        with pytest.warns(UserWarning, match="different nodes|includes other files"):
            graph = critedge.load(tmp_path / "a.gml")
        assert set(graph) == {"07", "7", "8", "9"}
        assert (values_of(graph, "id"), values_of(graph, "lanes")) == (["1", "2", "3"], [1, 2, 3])
        return values_of(graph, "lit")[0]

    assert load() is True
    schema = (tmp_path / "a.xsd").rename(tmp_path / "other.xsd")
    assert load() == "true"
    (tmp_path / "a.xsd").write_text(f'<schema><include schemaLocation="{schema}"/></schema>')
    assert load() == "true"


@pytest.mark.filterwarnings("ignore:(Column names|Normalized)")
@pytest.mark.parametrize(
    "names",
    [
        ("from_node_id", "to_node_id"),
        ("source_node", "target_node"),
        ("upstream_manhole", "downstream_manhole"),
        ("FromJunctionID", "ToJunctionID"),
    ],
)
def test_ends_whose_names_a_shapefile_has_cut(tmp_path, names):
    layer(**dict(zip(names, ([1, 2, 3], [2, 3, 4]), strict=True))).to_file(tmp_path / "net.shp")
    geopandas.read_file(tmp_path / "net.shp").to_wkt().to_csv(tmp_path / "net.csv", index=False)
    for name in "net.shp", "net.csv":
        assert set(critedge.load(tmp_path / name)) == set("1234")


def test_ids_are_the_ends_where_street_names_are_not():
    streets = {"from": ["Elm"] * 3, "to": ["Oak"] * 3}
    with pytest.warns(UserWarning, match="'from' and 'to' are not taken"):
        graph = critedge.load(layer(**streets, u=[1, 2, 3], v=[2, 3, 4]))
    assert set(graph) == set("1234")


@pytest.mark.parametrize(
    ("kind", "count"), [("LINESTRING M", 3), ("SRID=25832;LINESTRINGM", 3), ("LINESTRING Z", 2)]
)
def test_a_measure_is_no_height(read, kind, count):
    rows = f'"{kind} (0 0 0, 100 0 100)",a\n"{kind} (50 0 0, 50 50 50)",b\n'
    assert len(read(f"WKT,id\n{rows}")) == count


def test_positions_of_four_numbers_or_of_mixed_lengths(command):
    main, spur = [[5, 52, 1, 0], [5.02, 52, 1, 900]], [[5.01, 52], [5.01, 52.01, 7]]
    save_geojson("net.geojson", main, spur)
    ring = [[x, y, 0, 0] for x, y in box(5.001, 51.9, 5.002, 52.1).exterior.coords]
    save_geojson("flood.geojson", [ring], kind="Polygon")
    assert critedge.load("net.geojson").size() == 3
    assert command("net.geojson", "--hazard", "flood.geojson", "--output", "hit.gpkg")[0] == 0
    assert geopandas.read_file("hit.gpkg").geometry.to_wkt().tolist() == [
        "LINESTRING Z (5 52 1, 5.01 52 1)"
    ]


@pytest.mark.parametrize("saved", ["cut.geojson", "cut.gpkg"])
@pytest.mark.parametrize("line", [[[179, 10], [-177, 14]], [[-177, 14], [180, 11], [179, 10]]])
def test_a_saved_line_is_cut_at_the_antimeridian(command, saved, line):
    Path("net.csv").write_text("from,to\nSuva,Apia\n")
    Path("sites.csv").write_text("id,lon,lat\nSuva,179,10\nApia,-177,14\n")
    save_geojson("net.geojson", line)
    expected = shapely.MultiLineString([[(179, 10), (180, 11)], [(-180, 11), (-177, 14)]])
    for source in ["net.csv", "--nodes", "sites.csv"], ["net.geojson"]:
        assert command(*source, "--budget", 1, "--output", saved)[0] == 0
        assert geopandas.read_file(saved).geometry[0].equals(expected)
        assert critedge.load(saved, tolerance=0.1).size() == 1


def test_a_line_from_a_map_of_the_pacific_is_cut_too(command):
    line = LineString([(179, 0), (183, 0)])
    for frame in layer([line], 4326), layer([line], 4326).to_crs(3832):
        frame.to_file("net.gpkg")
        command("net.gpkg", "--budget", 1, "--output", "cut.geojson")
        saved = geopandas.read_file("cut.geojson").geometry[0]
        assert (saved.length, saved.bounds[::2]) == (pytest.approx(4), (-180, 180))


def test_a_line_over_the_antimeridian_meets_nothing_on_the_far_side(command):
    save_geojson("net.geojson", [[179, 0], [-179, 0]], [[10, 0], [10, 1]])
    areas = [box(-5, -1, 5, 1), box(179.4, -1, 179.6, 1)]
    layer(areas, 4326, name=["Atlantic", "Pacific"]).to_file("storms.geojson")
    found = json.loads(command("net.geojson", "--hazard", "storms.geojson", "--json")[1])
    assert {each["name"]: len(each["edges"]) for each in found["hazards"]} == {
        "Atlantic": 0,
        "Pacific": 1,
    }
    assert found["edge_count"] == 2


def test_lists_and_binary_fields_are_saved_as_text_that_can_be_parsed(command):
    save_geojson("net.geojsonl", [[5, 52], [6, 52]], ducts=["a", "b"], lanes=[1, 2])
    feature = json.loads(Path("net.geojsonl").read_text())["features"][0]
    Path("net.geojsonl").write_text(f"{json.dumps(feature)}\n")
    assert command("net.geojsonl", "--budget", 1, "--groups", "ducts", "--output", "a.gpkg")[0] == 0
    with closing(sqlite3.connect("a.gpkg")) as database:
        database.execute("ALTER TABLE links ADD COLUMN photo BLOB DEFAULT x'00ff'")
    assert command("a.gpkg", "--budget", 1, "--output", "b.csv")[0] == 0
    (row,) = csv.DictReader(Path("b.csv").read_text().splitlines())
    assert [json.loads(row["ducts"]), json.loads(row["lanes"])] == [["a", "b"], [1, 2]]
    assert bytes.fromhex(row["photo"]) == b"\x00\xff"


def test_positions_as_text_and_a_line_of_one_point(command):
    save_geojson("net.geojson", [["5", "52"], ["5.5", "52"]], [[5.5, 52]])
    assert command("net.geojson", "--budget", 1, "--output", "cut.gpkg")[0] == 0
    assert geopandas.read_file("cut.gpkg").geometry[0].wkt == "LINESTRING (5 52, 5.5 52)"
    assert sorted(critedge.load("net.geojson").degree) == [("5 52", 1), ("5.5 52", 3)]


def test_well_known_text_may_state_its_system(load):
    rows = '"SRID=25832;LINESTRING (0 0, 70 0)",a\n"SRID=25832;LINESTRING (70.05 0, 80 0)",b\n'
    graph = load(f"wkt,id\n{rows}")
    assert (graph.graph["crs"], len(graph)) == ("EPSG:25832", 3)


def test_a_hazard_follows_the_course_in_a_table_with_named_ends(command):
    Path("net.csv").write_text('from,to,WKT\na,b,"LINESTRING (5 52, 6 53, 7 52)"\n')
    Path("sites.csv").write_text("id,lon,lat\na,5,52\nb,7,52\n")
    layer([box(5.9, 52.9, 6.1, 53.1)], 4326).to_file("fire.geojson")
    out = command("net.csv", "--nodes", "sites.csv", "--hazard", "fire.geojson", "--json")[1]
    assert json.loads(out)["hazards"][0]["loss"] == 1
