"""Inputs that have broken graph libraries."""

import itertools
import math
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from oracles import path

import critedge


def solve(backend, network, c, **options):
    graph = backend.graph(*network)
    cut = backend.module.critical_cut(graph, c, **backend.options(options))
    return backend.triples(graph, cut.edges), cut.connectivity


@pytest.mark.parametrize("weights", list(itertools.permutations([0.1, 0.2, 0.3])))
def test_a_float_sum_fits_in_any_order(backend, method, weights):
    star = 4, [(0, leaf, w) for leaf, w in enumerate(weights, 1)]
    edges, pairs = solve(backend, star, 0.6, method=method)
    assert (len(edges), pairs) == (3, 0)


def test_a_float_sum_past_the_tolerance_does_not_fit(backend, method):
    assert len(solve(backend, path(0.5, 0.5 + 1e-11), 1.0, method=method)[0]) == 1


def test_an_infinite_edge_never_fails(backend, method):
    edges, pairs = solve(backend, path(1, math.inf, 1), 1, method=method)
    assert edges in ([(0, 1, 1)], [(2, 3, 1)])
    assert pairs == 6
    assert solve(backend, path(1, math.inf, 1), math.inf, method=method)[1] == 2


def test_a_free_edge_goes_at_no_budget(backend, method):
    assert solve(backend, path(0, 5), 0, method=method) == ([(0, 1, 0)], 2)


@pytest.mark.parametrize("solver", ["auto", "exact"])
def test_parallel_edges_are_separate(graph_backend, solver):
    doubled = 4, [(0, 1, 1), (1, 2, 1), (1, 2, 1), (2, 3, 1)]
    assert solve(graph_backend, doubled, 1, method=solver)[1] == 6
    assert solve(graph_backend, doubled, 2, method=solver) == ([(0, 1, 1), (2, 3, 1)], 2)


def test_loops_are_never_returned(backend, method):
    looped = 4, [*path(1, 1, 1)[1], (1, 1, 1), (2, 2, 1)]
    assert solve(backend, looped, 1) == ([(1, 2, 1)], 4)
    assert solve(backend, looped, 99, method=method) == (path(1, 1, 1)[1], 0)


def test_gaps_in_the_node_numbers():
    graph = nx.Graph([(0, 1), (7, 9)])
    graph.add_node(4)
    cut = critedge.nx.critical_cut(graph, 1)
    assert (len(cut.edges), cut.connectivity) == (1, 2)


def test_a_disconnected_graph(backend, method):
    edges, pairs = solve(backend, (5, [(0, 1, 1), (3, 4, 1)]), 1, method=method)
    assert (len(edges), pairs) == (1, 2)


def test_labels_that_cannot_be_sorted():
    cut = critedge.nx.critical_cut(nx.cycle_graph([0, "a", (1, 2), frozenset()]), 2)
    assert len({node for edge in cut.edges for node in edge}) == 4
    assert cut.connectivity == 4


def test_pair_counts_pass_32_bits(backend):
    assert solve(backend, path(*[1] * 69_999), 0) == ([], 4_899_930_000)


@pytest.mark.parametrize("backend", ["scipy"], indirect=True)
def test_a_million_node_path(backend):
    graph = backend.graph(*path(*[None] * 999_999))
    for options in {"effort": 0.01}, {"method": "maxflow"}:
        found = backend.module.critical_edges(graph, 1, **options)
        assert backend.triples(graph, found) == [(499_999, 500_000, 1)]


@pytest.mark.parametrize("size", [0, 1, 3])
@pytest.mark.parametrize("node_weight", [1, 0.5])
def test_graphs_with_no_edges(backend, method, size, node_weight):
    options = {"method": method, "certify": True, "node_weight": [node_weight] * size}
    cut = backend.ask("critical_cut", size, [], "5%", **options)
    assert (len(cut.edges), cut.connectivity, cut.loss, cut.optimal) == (0, 0, 0, True)


@pytest.mark.parametrize("value", [math.nan, -1, -math.inf])
def test_a_bad_weight_is_named(backend, value):
    with pytest.raises(ValueError, match=rf"edge \(1, 2\) has weight {value}"):
        solve(backend, path(1, value), 1)


@pytest.mark.parametrize("value", ["10", 1j, [1]])
def test_a_weight_that_is_no_number_is_named(graph_backend, value):
    with pytest.raises(ValueError, match=r"edge \(1, 2\) has weight .*not a number") as error:
        solve(graph_backend, path(1, value), 1)
    assert repr(value) in str(error.value)


def test_a_weight_past_floats_is_refused(graph_backend):
    with pytest.raises(ValueError, match=r"edge \(0, 1\) has a weight past"):
        solve(graph_backend, path(10**400, 1), 1)


def test_a_misspelt_attribute_lists_those_that_exist(backend):
    with pytest.raises(ValueError, match=r"'wieght'.*'weight'"):
        solve(backend, path(1, 2), 1, weight="wieght")


def test_free_edges_are_counted_in_a_warning(backend):
    with pytest.warns(UserWarning, match=r"2 of 4 edges have weight 0.*\(1, 2\).*protect them"):
        assert solve(backend, path(5, 0, 0, 5), 0)[1] == 4
    with warnings.catch_warnings(action="error"):
        solve(backend, path(5, 0), 0, protected=[(1, 2)])


@pytest.mark.parametrize("blank", [None, pd.NA, np.ma.masked])
def test_missing_weights_count_as_one_with_one_warning(graph_backend, blank):
    with pytest.warns(UserWarning, match="2 of 3 edges have no weight") as caught:
        cut = graph_backend.ask("critical_cut", *path(blank, 5, None), 2)
    assert (cut.cost, cut.connectivity) == (2, 2)
    assert len(caught) == 1
    assert caught[0].filename.endswith("conftest.py")  # the caller, not the library


def test_a_directed_graph_is_told_how_to_convert(backend):
    with pytest.raises((ValueError, nx.NetworkXNotImplemented), match=r"_undirected|symmetric"):
        backend.module.critical_edges(backend.directed(), 1)


@pytest.mark.parametrize("c", [-1, math.nan, "five", "5", "-5%", None, True, [1]])
def test_a_bad_budget_is_told_what_it_may_be(backend, c):
    with pytest.raises(ValueError, match=r"may be a number, 0 or more, or a share .* '5%'"):
        solve(backend, path(1), c)


@pytest.mark.parametrize("value", [-1, math.nan, math.inf, "2"])
def test_a_bad_node_weight_is_named(backend, value):
    with pytest.raises(ValueError, match="node 1 has weight"):
        solve(backend, path(1), 1, node_weight=[1, value])


@pytest.mark.parametrize(
    ("weights", "c", "cost"),
    [
        ((2**53 + 1, 2**53 + 1), 2**53, 0),
        ((2**53 + 1, 2**53 + 3), 2**54 + 3, None),
        ((2**62, 2**62, 2**62), 2**63 - 1, 2**62),
        ((2**62, 2**62, 2**62), 2**63, 2**63),
        ((2**63, 2**63), 2**63, 2**63),
        ((2**62 + 1, 2**62 + 3, 2**62 + 5), 2**63 + 3, None),
    ],
)
def test_whole_weights_are_exact(backend, method, weights, c, cost):
    cut = backend.ask("critical_cut", *path(*weights), c, method=method)
    assert isinstance(cut.cost, int)
    assert cut.cost in weights if cost is None else cut.cost == cost


@pytest.mark.parametrize("solver", ["auto", "exact"])
def test_tiny_weights_beside_huge_ones(backend, solver):
    found, _ = solve(backend, path(1e300, 3e-300, 1e-300, 1e300), 2e-300, method=solver)
    assert found == [(2, 3, 1e-300)]
    found, _ = solve(backend, path(1, 1, 2**62, 2**62, 2**62, 1, 1), 2**62 + 1, method=solver)
    assert sum(w for *_, w in found) <= 2**62 + 1
    assert len(found) >= 2


def test_huge_node_weights_do_not_overflow(backend):
    assert backend.ask("pairwise_connectivity", *path(1), node_weight=[2**62, 2**62]) == 2**125
    tiny_beside_huge = backend.ask("pairwise_connectivity", *path(1), node_weight=[1e30, 0.5])
    assert tiny_beside_huge == 1e30


@pytest.mark.parametrize("c", [np.int8(2), np.float32(2), "50%", " 50 % "])
def test_budgets_of_other_types(backend, c):
    assert backend.ask("critical_cut", *path(1, 1, math.inf, 1, 1), c).budget == 2
