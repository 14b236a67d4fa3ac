"""What is particular to each host library."""

import inspect
import json
import re
from pathlib import Path

import igraph
import jedi
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from matplotlib.figure import Figure
from running import run_python

import critedge


class TestNetworkX:
    def test_multigraph_edges_have_keys(self):
        graph = nx.MultiGraph([(0, 1, "a", {}), (0, 1, "b", {}), (1, 2, "c", {})])
        assert critedge.nx.critical_edges(graph, 3) == [(0, 1, "a"), (0, 1, "b"), (1, 2, "c")]
        assert critedge.nx.pairwise_connectivity(graph, [(1, 0, "a")]) == 6
        assert critedge.nx.pairwise_connectivity(graph, [(1, 0)]) == 2
        assert critedge.nx.pairwise_connectivity(graph, graph.edges(keys=True, data=True)) == 0

    def test_a_callable_weight_and_a_node_attribute(self):
        graph = nx.path_graph(4)
        assert critedge.nx.critical_edges(graph, 1, weight=lambda u, v, _: u + v) == [(0, 1)]
        nx.set_node_attributes(graph, {0: 1, 1: 1, 2: 1, 3: 9}, "people")
        assert critedge.nx.critical_edges(graph, 1, node_weight="people") == [(2, 3)]

    def test_views_and_frozen_graphs(self):
        view = nx.freeze(nx.path_graph(9)).subgraph(range(4))
        assert critedge.nx.critical_edges(view, 1, backend="networkx") == [(1, 2)]

    def test_its_own_exceptions(self):
        with pytest.raises(nx.NetworkXError):
            critedge.nx.critical_edges(nx.path_graph(2), -1)
        with pytest.raises(ImportError, match="absent"):
            critedge.nx.critical_edges(nx.path_graph(2), 1, backend="absent")

    def test_register_and_reload(self):
        code = """if True:
            import importlib, networkx as nx, critedge
            own = nx.minimum_cut
            critedge.nx.register()
            importlib.reload(critedge.nx).register()
            assert nx.minimum_cut is own is nx.algorithms.minimum_cut
            assert nx.critical_edges is critedge.nx.critical_edges
            print(nx.algorithms.critical_edges(nx.path_graph(4), 1))"""
        assert run_python(code) == "[(1, 2)]"

    def test_the_hash_seed_does_not_matter(self):
        code = """if True:
            import networkx as nx, critedge
            print(critedge.nx.critical_edges(nx.les_miserables_graph(), "10%", effort=0.1))"""
        assert run_python(code, PYTHONHASHSEED="1") == run_python(code, PYTHONHASHSEED="2")

    def test_pictures_use_its_coordinates_and_keep_names_as_text(self):
        graph = nx.path_graph([r"$\oops$", "b", "c"])
        graph.nodes[r"$\oops$"].update(Longitude="10", Latitude="60")
        graph.nodes["c"].update(Longitude=12, Latitude=60)
        ax = critedge.plot.draw_cut(graph, critedge.nx.critical_cut(graph, 1), Figure().subplots())
        ax.figure.draw_without_rendering()
        assert ax.collections[1].get_offsets().tolist() == [[10, 60], [11, 60], [12, 60]]
        assert ax.get_aspect() == pytest.approx(2)


class TestIGraph:
    @pytest.mark.parametrize(
        "imports", ["critedge, igraph", "igraph, critedge", "critedge.igraph, igraph"]
    )
    def test_methods_appear_in_either_order(self, imports):
        code = f"import {imports}; print(igraph.Graph.Ring(4, circular=False).critical_edges(1))"
        assert run_python(code) == "[1]"

    def test_sequences_and_edge_objects(self):
        graph = igraph.Graph.Ring(4, circular=False)
        assert graph.critical_edges(1, weights=np.array([1, 5, 2])) == [0]
        assert graph.critical_cut(3, protected=graph.es[:2]).edges == [2]
        with pytest.raises(ValueError, match="2 edge weights for 3 edges"):
            graph.critical_edges(1, weights=[1, 2])

    def test_mappings_and_series_go_by_id(self):
        graph = igraph.Graph.Ring(4, circular=False)
        assert graph.critical_edges(1, weights={0: 5, 1: 5, 2: 1}) == [2]
        assert graph.critical_edges(1, weights=pd.Series([5, 5, 1]).sort_values()) == [2]
        assert graph.critical_edges(1, node_weights=pd.Series([1, 1, 1, 9])[::-1]) == [2]
        with pytest.raises(ValueError, match="name 3, which is no edge"):
            graph.critical_edges(1, weights={3: 1})
        with pytest.raises(ValueError, match="some edge twice"):
            graph.critical_edges(1, weights=pd.Series([1, 2, 3], [0, 0, 1]))

    def test_vertex_names_work(self):
        graph = igraph.Graph.Formula("A-B-C-D")
        assert graph.critical_cut(9, protected=[("C", "B")]).edges == [0, 2]
        assert graph.critical_edges(1, node_weights={"D": 9, "C": 1, "B": 1, "A": 1}) == [2]
        assert critedge.igraph.pairwise_connectivity(graph, [("B", 2)]) == 4
        with pytest.raises(ValueError, match="name 'E', which is no node"):
            graph.critical_edges(1, node_weights={"A": 1, "E": 1})
        graph.vs["name"] = list("ABCA")
        with pytest.raises(ValueError, match="several nodes are named 'A'"):
            graph.critical_edges(1, protected=[("A", "B")])


class TestSciPy:
    PATH = np.diag([4, 1, 4], k=1)

    @pytest.mark.parametrize("layout", ["csr", "csc", "coo", "lil", "dok", "dia"])
    @pytest.mark.parametrize("kind", [scipy.sparse.coo_array, scipy.sparse.coo_matrix])
    def test_every_format_and_either_triangle(self, layout, kind):
        for dense in (self.PATH, self.PATH.T, self.PATH + self.PATH.T):
            found = critedge.scipy.critical_edges(kind(dense).asformat(layout), 1)
            assert (found.tolist(), found.dtype) == ([[1, 2]], np.int64)

    def test_dense_zeros_and_masked_entries_are_no_edges(self):
        assert critedge.scipy.critical_edges(self.PATH, 0).shape == (0, 2)
        assert critedge.scipy.pairwise_connectivity(np.ma.masked_equal(self.PATH, 1)) == 4

    def test_a_dataframe_is_matched_by_label(self):
        frame = pd.DataFrame(self.PATH + self.PATH.T, list("ABCD"), list("ABCD"))
        shuffled = frame[list("CADB")]
        assert critedge.scipy.critical_edges(shuffled, 1).tolist() == [[1, 2]]
        people = pd.Series({"D": 9, "C": 1, "B": 1, "A": 1})
        assert critedge.scipy.critical_edges(shuffled, 4, node_weight=people).tolist() == [[2, 3]]
        assert len(critedge.scipy.critical_edges(shuffled, 1, protected=[("B", "C")])) == 0
        numbered = pd.DataFrame(frame.to_numpy(), columns=list("0123"))[list("2031")]
        for other in numbered, frame.reset_index(drop=True):
            assert critedge.scipy.critical_edges(other, 1).tolist() == [[1, 2]]

    @pytest.mark.parametrize("nodes", [list("ABCDE"), list(range(5))])
    def test_a_crosstab_is_told_how_to_align(self, nodes):
        table = pd.crosstab(pd.Series(nodes[:-1]), pd.Series(nodes[1:]))
        with pytest.raises(ValueError, match=r"labels differ.*reindex"):
            critedge.scipy.pairwise_connectivity(table)
        union = table.index.union(table.columns)
        aligned = table.reindex(index=union, columns=union, fill_value=0)
        assert critedge.scipy.pairwise_connectivity(aligned) == 20

    def test_duplicates_add_up_without_wrapping(self):
        matrix = scipy.sparse.coo_array((np.int8([100, 100]), ([0, 0], [1, 1])), shape=(2, 2))
        assert critedge.scipy.minimum_cut(matrix).cost == 200

    @pytest.mark.parametrize(
        ("matrix", "message"),
        [(np.ones((2, 3)), "square"), ([[0, "10"], [0, 0]], "'10'"), (1j * np.eye(2), "number")],
    )
    def test_refusals(self, matrix, message):
        with pytest.raises(ValueError, match=message):
            critedge.scipy.critical_edges(matrix, 1)


def test_the_advice_for_a_directed_graph_counts_a_two_way_link_once():
    arcs = [(0, 1), (1, 0), (1, 2), (2, 1), (2, 3)]
    road = nx.MultiDiGraph([(*arc, key) for key, arc in enumerate(arcs)])
    for module, G, advice in [
        (critedge.nx, road, "critedge.load(G)"),
        (critedge.igraph, igraph.Graph(arcs, True), "g.as_undirected(combine_edges='max')"),
        (critedge.scipy, nx.to_scipy_sparse_array(road), "A.maximum(A.T)"),
    ]:
        if module is critedge.scipy:
            G[1, 0] = 0.5  # arcs of equal weight need no advice
        with pytest.raises((ValueError, nx.NetworkXNotImplemented), match=re.escape(advice)):
            module.critical_cut(G, 1)
        converted = eval(advice, {"critedge": critedge, "G": G, "g": G, "A": G})
        assert module.critical_cut(converted, 1).connectivity == 4


def test_a_graph_of_another_library_is_pointed_elsewhere():
    for module, graph in [
        (critedge.nx, np.eye(2)),
        (critedge.igraph, nx.Graph()),
        (critedge.scipy, nx.Graph()),
    ]:
        with pytest.raises(TypeError, match=r"see critedge\."):
            module.critical_edges(graph, 1)


def test_numpy_and_scipy_are_enough():
    code = """if True:
        import json, sys
        sys.modules.update(dict.fromkeys(["networkx", "igraph", "matplotlib", "joblib", "tqdm"]))
        import critedge
        found = critedge.scipy.critical_edges([[0, 1], [1, 0]], 1, n_jobs=-1, certify=True)
        try:
            critedge.nx
        except ImportError as error:
            print(json.dumps([found.tolist(), str(error)]))"""
    found, message = json.loads(run_python(code))
    assert found == [[0, 1]]
    assert "critedge[networkx]" in message


def test_vertices_that_share_a_name_stay_apart():
    graph = igraph.Graph.Ring(4, circular=False)
    graph.vs["name"] = ["A", "B", "A", "A (0)"]
    loaded = critedge.load(graph)
    assert (len(loaded), nx.diameter(loaded), graph.vs["name"][0]) == (4, 3, "A")


def test_every_public_name_is_listed():
    listed = run_python("import critedge; print(*dir(critedge))").split()
    assert {*critedge.__all__, "nx", "igraph", "scipy", "plot"} <= set(listed)


@pytest.mark.parametrize("name", ["nx", "igraph", "scipy"])
def test_an_editor_shows_each_function_whole(name, tmp_path):
    installed = str(Path(critedge.__file__).parents[1])
    project, module = jedi.Project(tmp_path, sys_path=[installed]), getattr(critedge, name)
    for question in set(module.__all__) - {"register"}:
        function = getattr(module, question)
        code = f"import critedge\ncritedge.{name}.{question}"
        (shown,) = jedi.Script(code, project=project).help()
        assert shown.docstring(raw=True).strip() in function.__doc__
        assert "Parameters" in shown.docstring(raw=True)
        (call,) = jedi.Script(code + "(", project=project).get_signatures()
        offered = set(inspect.signature(function).parameters) - {"backend", "backend_kwargs"}
        assert {parameter.name for parameter in call.params} == offered
