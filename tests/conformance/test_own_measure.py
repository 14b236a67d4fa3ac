"""A user's own function as the measure, where it goes beyond the table of combinations."""

import itertools
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from combinations import as_networkx

import critedge

RING = [(node, (node + 1) % 6, 1) for node in range(6)]


def test_it_is_given_the_backends_own_type_and_a_failed_node_keeps_its_place(backend):
    seen = []
    graph = backend.graph(6, RING)
    before = backend.snapshot(graph)
    count = lambda damaged: seen.append(damaged) or as_networkx(damaged).number_of_edges()  # noqa: E731
    cut = backend.module.critical_cut(graph, 1, fail="nodes", measure=count)
    assert {type(each) for each in seen} == {type(graph)}
    assert {len(as_networkx(each)) for each in seen} == {6}
    assert (cut.connectivity, cut.measure, backend.snapshot(graph)) == (4, "function", before)


@pytest.mark.parametrize("kind", [np.array, scipy.sparse.csr_matrix, pd.DataFrame])
def test_every_kind_of_matrix_comes_back_as_itself(kind):
    matrix, seen = kind(nx.to_numpy_array(nx.path_graph(3)) * [[0, 2, 0], [2, 0, 1], [0, 1, 0]]), []
    total = lambda damaged: seen.append(type(damaged)) or np.asarray(damaged.sum()).sum()  # noqa: E731
    assert critedge.scipy.critical_cut(matrix, 2, measure=total).connectivity == 2
    assert set(seen) == {type(matrix)}


def test_a_directed_graph_keeps_its_directions():
    graph = nx.DiGraph([(0, 1), (1, 0), (1, 2), (2, 3)])
    cut = critedge.nx.critical_cut(graph, 1, measure=lambda g: len(nx.descendants(g, 0)))
    assert (cut.edges, cut.connectivity, cut.limits) == ([(0, 1)], 0, ())


def test_its_error_is_passed_on(backend):
    class Mine(ValueError):
        pass

    def fussy(graph):
        if as_networkx(graph).number_of_edges() < 6:
            raise Mine("mine")
        return 1

    for question, arguments in ("critical_cut", [1]), ("edges_to_protect", [1, 1]):
        with pytest.raises(Mine, match="mine"):
            backend.ask(question, 6, RING, *arguments, measure=fussy)


@pytest.mark.parametrize("value", [math.nan, math.inf, None, "3", [1], 10**400, 1j])
def test_a_value_that_is_no_finite_number_is_refused(value):
    with pytest.raises(ValueError, match="must return a finite number"):
        critedge.nx.critical_cut(
            nx.path_graph(3), 1, measure=lambda g: 1 if g.size() > 1 else value
        )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"measure": "cheese"}, "measure is 'cheese'"),
        ({"measure": "supply"}, "no node has any supply"),
        ({"measure": "pairs", "sources": [0]}, "takes no account of sources"),
        ({"measure": len, "node_weight": [1] * 6}, "takes no account of node weights"),
        ({"measure": lambda _: 1, "method": "maxflow"}, "is the paper's"),
    ],
)
def test_what_cannot_be_heeded_is_refused(backend, options, words):
    with pytest.raises(ValueError, match=words):
        backend.ask("critical_cut", 6, RING, 1, **options)


def pairs_left(graph):
    return sum(len(part) * (len(part) - 1) for part in nx.connected_components(graph))


def test_too_many_removals_are_searched_and_not_claimed():
    graph = nx.karate_club_graph()
    options = {"weight": None, "measure": pairs_left, "effort": 0.05}
    cut = critedge.nx.critical_cut(graph, 6, **options)
    assert cut.connectivity == critedge.nx.critical_cut(graph, 6, weight=None).connectivity
    assert (cut.optimal, cut.lower_bound) == (False, None)
    for refused in {"certify": True}, {"method": "exact"}:
        with pytest.raises(ValueError, match="every failure within the budget"):
            critedge.nx.critical_cut(graph, 30, **options | refused | {"effort": 0.001})


def test_the_search_finds_what_no_guide_proposes():
    """The worst failure of a shortest path parts nothing."""
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 5))
    nearness = lambda g: 1 / nx.shortest_path_length(g, 6, 13) if nx.has_path(g, 6, 13) else 0  # noqa: E731
    views = (nx.restricted_view(graph, [], two) for two in itertools.combinations(graph.edges, 2))
    lefts = [critedge.nx.critical_cut(graph, 4, measure=nearness, effort=e) for e in (0.01, 0.3)]
    assert min(map(nearness, views)) >= lefts[0].connectivity >= lefts[1].connectivity == 0


def test_a_weak_spot_is_more_than_its_parts():
    spots = critedge.nx.weak_spots(nx.barbell_graph(3, 1), 2, 100, overlap=1, measure=pairs_left)
    native = critedge.nx.weak_spots(nx.barbell_graph(3, 1), 2, 100, overlap=1)
    assert spots.complete
    assert sorted(cut.edges for cut in spots) == sorted(cut.edges for cut in native)
