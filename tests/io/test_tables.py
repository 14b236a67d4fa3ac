"""Tables whose ends are not simply the first two columns, and files that only look like tables."""

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

from critedge.core.errors import InputError

LINKS = [(1, 2), (2, 3), (3, 4), (4, 1), (4, 5), (5, 6), (2, 6)]
EXPECTED = sorted((*sorted(map(str, link)), 1) for link in LINKS)
GRAPH = nx.Graph(LINKS)


def rows(header, form):
    return "\n".join([header, *(form.format(u, v, n=n, m=n + 1) for n, (u, v) in enumerate(LINKS))])


def plain(edges):
    return sorted((*sorted(edge[:2]), edge[2]) for edge in edges)


@pytest.mark.parametrize(
    "content",
    [
        nx.to_pandas_adjacency(GRAPH, dtype=int).to_csv(),
        nx.to_pandas_adjacency(GRAPH).iloc[:, ::-1].to_csv(sep=";", decimal=","),
        nx.to_pandas_adjacency(GRAPH, dtype=int).to_csv(header=False, index=False, sep=" "),
        nx.to_pandas_adjacency(GRAPH).replace(0, np.nan).to_csv(index_label="bus"),
        "Feeder 12\n" + nx.to_pandas_adjacency(GRAPH, dtype=int).to_csv(),
        pd.DataFrame(LINKS).to_csv(),
        pd.DataFrame(LINKS, columns=["here", "there"]).to_csv(),
        rows("cable,pole_1,pole_2,km", "{n},{},{},0.{m}"),
        rows("no,first,second", "{m},{},{}"),
        rows("owner,site_a,site_b,lanes1,lanes2", "city,{},{},1,2"),
        rows("id,Source,Destination", "L{n},{},{}"),
        rows('"","V1","V2"', '"{m}",{},{}'),
        rows('"from" "to"', '"{m}" {} {}'),
        rows('"V1" "V2"', '"{m}" {} {}'),
        rows("from,to", "{},{}.0"),
        rows("from,to,weight\n-,-,[km]", "{},{},1"),
        rows("from,to,weight\n,,km", "{},{},1") + "\nTotal,,7",
        rows("from,to,shape", "{},{},'LINESTRING(0 0,1 1)'"),
        rows("", "{} {} {{'weight': np.float64(1.0), 'open': np.True_}}"),
        rows("from,to,directed", "{},{},true") + "\n2,1,true",
        rows("from,to", "{0},{1}\n{1},{0}").removesuffix("\n6,2"),
    ],
)
def test_the_links_are_found(read, content):
    assert plain(read(content)) == EXPECTED


@pytest.mark.parametrize("header", ["child,parent,km", "site,uplink,km", ""])
def test_a_tree_names_each_node_once_in_its_first_column(read, header):
    edges = read(f"{header}\n2,1,30\n3,1,40\n4,2,30\n5,2,90\n", unweighted=True)
    assert [edge[:2] for edge in edges] == [("2", "1"), ("3", "1"), ("4", "2"), ("5", "2")]


def test_ids_before_named_nodes_need_no_header(read):
    assert read("7 a b 2\n8 b c 3\n9 c a 4\n") == [("a", "b", 2), ("b", "c", 3), ("c", "a", 4)]


def test_a_few_reversed_rows_are_parallel_links_unless_the_flag_joins_them(read):
    content = rows("from,to", "{},{}") + "\n2,1"
    assert len(read(content)) == len(LINKS) + 1
    assert "parallel links" in read.notices[0]
    assert plain(read(content, opposite_arcs="max")) == EXPECTED
    assert len(read("from,to,directed\na,b,0\nb,a,0\n", opposite_arcs="sum")) == 1


@pytest.mark.parametrize(
    ("one", "other"), [("003", "3"), ("Trier.", "Trier"), ("\uff23", "C"), ("a  b", "a b")]
)
def test_names_that_look_alike_get_a_note(read, one, other):
    assert len(read(f"from,to\n{one},x\nx,{other}\n")) == 2
    assert read.notices == [f"{one!r} and {other!r} are read as different nodes"]


def test_section_numbers_are_not_merged(read):
    assert read("from,to\n1,1.0\n1.0,1.1\n")[0] == ("1", "1.0", 1)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        (
            "a.csv",
            "id,kind,owner,year\n1,a,x,7\n2,b,y,8\n",
            "choose --source and --target from 'id'",
        ),
        ("a.csv", "0,1,2\n1,2,3\n2,2,4\n3,1,4\n4,3,1\n", "row number"),
        ("a.csv", ",A,B,C,D\nA,0,1,1,0\nB,1,0,1,0\nC,1,1,0,1\n", "cut short"),
        ("a.csv", ",A,B,C\nA,0,1,x\nB,1,0,1\nC,1,1,0\n", "'x' is no number"),
        ("a.txt", "digraph roads {\n a -> b;\n}\n", "DOT"),
        ("a.txt", "?SNDlib native format; type: network\nNODES (\n)\n", "SNDlib"),
        ("a.txt", "# a\nb 1\nc 2\n# b\nc 1\n", "LGL"),
        ("a.txt", "nodedef>name VARCHAR\na\nedgedef>node1,node2\n", "GDF"),
        ("a.txt", "a link b\nb link c\nc link a\n", "SIF"),
        ("a.txt", "\n".join(nx.generate_adjlist(GRAPH)), "adjacency list"),
        ("a.adjlist", "1 2 3\n2 3\n", "adjacency list"),
        ("a.inp", "[JUNCTIONS]\nJ1 3\n[CONDUITS]\n", "SWMM"),
    ],
)
def test_what_is_unclear_or_no_table_is_refused_by_name(read, name, content, message):
    with pytest.raises(InputError, match=message):
        read(content, name)


def workbook(path, **sheets):
    with pd.ExcelWriter(path) as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, index=False, startrow=2, startcol=1)


def test_a_workbook_is_a_table(read, tmp_path):
    links = pd.DataFrame(LINKS, columns=["From", "To"]).astype(float)
    workbook(tmp_path / "a.xlsx", notes=pd.DataFrame({"checked": ["yes"]}), links=links)
    assert plain(read(None, "a.xlsx")) == EXPECTED
    workbook(tmp_path / "a.xlsx", old=links[:2], new=links)
    with pytest.raises(InputError, match="choose --sheet from 'old', 'new'"):
        read(None, "a.xlsx")
    assert plain(read(None, "a.xlsx", layer="new")) == EXPECTED


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("from,to,uses\na,b,walk;bike\nb,c,walk;bike\nc,d,car;bus", ["ab", "bc", "cd"]),
        ("1,2,5,walk;bike\n2,3,5,walk;bike", ["12", "23"]),
        ("local_device,local_port,remote_device,remote_port\na,1,b,1\na,2,c,1", ["ab", "ac"]),
        ("port_a,box_a,port_b,box_b,km\n1,a,1,b,2\n2,a,1,c,2", ["ab", "ac"]),
        ("device,port,neighbor,neighbor_port\na,1,b,1\na,2,c,1", ["ab", "ac"]),
        ("from,to,circuits,in_service\na,b,2,yes\nb,c,,yes\nc,d,2,no", ["ab", "ab", "bc"]),
        ("from,to,status\na,b,Live\nb,c,Out of service\nc,d,Closed", ["ab", "cd"]),
        ("From,,To,\nSite,Port,Site,Port\na,1,b,1\nb,2,c,1", ["ab", "bc"]),
        (",,out,back\nNode A,Node Z,km,km\na,b,1,1\nb,c,2,2", ["ab", "bc"]),
        ("from,to\n1e+05,7\n7,100000", ["1000007"]),
        ("*Vertices 3\n*Edgeslist\n1 2 -3", ["12", "13"]),
    ],
)
def test_tables_as_people_keep_them(read, text, links):
    assert [tail + head for tail, head, _ in read(text)] == links


def test_every_row_can_be_one_link_all_the_same(read):
    assert len(read("from,to,circuits,active\na,b,3,1\nb,c,1,0", every_row=True)) == 2
    assert len(read(None, weight="circuits")) == 1


@pytest.mark.parametrize(
    "text",
    [
        "end_a_type,end_a_id,end_b_type,end_b_id,km\nport,1,panel,2,3\npanel,1,port,2,4",
        "source_id,source_type,target_id,target_type\n1,port,2,panel\n1,panel,3,port",
    ],
)
def test_ids_that_go_with_a_type_are_asked_about(read, text):
    with pytest.raises(ValueError, match="--source"):
        read(text)


def test_a_workbook_names_a_cell_in_error_and_asks_which_sheet(read, tmp_path):
    book = openpyxl.Workbook()
    for row in ("from", "to", "weight"), ("a", "b", 1), ("b", "c", "#N/A"):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(ValueError, match="#N/A in cell C3"):
        read(None, "a.xlsx")
    book.create_sheet("Cables").append(("site_a", "site_b"))
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(ValueError, match=r"--sheet from .*'Cables'"):
        read(None, "a.xlsx")
