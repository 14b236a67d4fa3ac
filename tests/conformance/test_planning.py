"""Curves, cheapest cuts and protection."""

import itertools
import math
import pickle
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from oracles import cases, connectivity, optimum, outcomes, path, random_case, sparse_network

import critedge

NETWORK = sparse_network(14, 6, seed=4)


def test_a_curve_keeps_its_order_and_never_gets_worse(backend, method):
    budgets = [300, "5%", 0, 120, 300, 121, 60]
    curve = backend.ask("connectivity_curve", *NETWORK, budgets, method=method)
    total = sum(w for *_, w in NETWORK[1])
    assert [cut.budget for cut in curve] == pytest.approx([300, total / 20, 0, 120, 300, 121, 60])
    assert all(cut.cost <= cut.budget for cut in curve)
    left = [cut.connectivity for cut in sorted(curve, key=lambda cut: cut.budget)]
    assert left == sorted(left, reverse=True)
    assert left[-1] < left[0]


def test_the_default_curve_spans_the_damage_and_makes_a_table(backend):
    curve = backend.ask("connectivity_curve", *sparse_network(60, 20, seed=5))
    table = curve.to_table()
    assert 15 <= len(curve) <= 21
    assert (table["budget"][0], table["loss"][0]) == (0, 0)
    assert table["loss"][-1] > 0.9
    assert table["edge_count"] == [len(cut.edges) for cut in curve]
    assert pickle.loads(pickle.dumps(curve)) == curve


def test_a_curve_needs_a_list(backend):
    with pytest.raises(ValueError, match="must be a list"):
        backend.ask("connectivity_curve", *NETWORK, "5%")


@pytest.mark.parametrize("solver", ["auto", "exact"])
@given(case=cases(7))
@settings(max_examples=15)
def test_cheapest_cut_matches_brute_force(backend, solver, case):
    pairs, cost = outcomes(case)
    least = cost[pairs <= 0.6 * connectivity(case.size, case.edges, (), case.node_weights)].min()
    options = {"node_weight": case.node_weights, "method": solver}
    if least == math.inf:
        with pytest.raises(ValueError, match="out of reach"):
            backend.ask("cheapest_cut", case.size, case.edges, "40%", **options)
    else:
        cut = backend.ask("cheapest_cut", case.size, case.edges, "40%", **options)
        assert cut.cost == cut.budget == pytest.approx(least)


@pytest.mark.parametrize("loss", [0, 0.1, 0.75, 1])
def test_cheapest_cut_reaches_its_loss(backend, method, loss):
    cut = backend.ask("cheapest_cut", *NETWORK, loss, method=method)
    assert cut.loss >= loss
    assert (cut.cost == 0) == (loss == 0)


def test_a_decimal_loss_means_what_it_says(backend):
    assert backend.ask("cheapest_cut", *path(1, 9, 9, 9), 0.4).cost == 1


@pytest.mark.parametrize("loss", [-0.1, 50, "150%", math.nan, "half"])
def test_a_bad_loss_is_refused(backend, loss):
    with pytest.raises(ValueError, match="from 0 to 1"):
        backend.ask("cheapest_cut", *NETWORK, loss)


@pytest.mark.parametrize("seed", range(12))
def test_protection_matches_brute_force(backend, seed):
    case, count = random_case(seed, 6), 1 + seed % 2
    result = backend.ask(
        "edges_to_protect", case.size, case.edges, case.budget, count, node_weight=case.node_weights
    )
    choices = itertools.combinations(range(len(case.edges)), min(count, len(case.edges)))
    assert result.before.connectivity == optimum(case)[0]
    assert result.after.connectivity == max(optimum(case, chosen)[0] for chosen in choices)


def test_after_is_a_fresh_search(backend, method):
    graph = backend.graph(*NETWORK)
    result = backend.module.edges_to_protect(graph, "15%", 2, method=method)
    assert len(result.edges) == 2
    fresh = backend.module.critical_cut(graph, "15%", protected=result.edges, method=method)
    assert (result.after.connectivity, result.after.cost) == (fresh.connectivity, fresh.cost)
    assert result.before.connectivity <= fresh.connectivity


def test_protecting_none_or_all(backend):
    nothing = backend.ask("edges_to_protect", *path(1, 1, 1), 1, 0)
    assert (len(nothing.edges), nothing.after.connectivity) == (0, 4)
    everything = backend.ask("edges_to_protect", *path(1, 5, 1), 1, 10)
    assert (len(everything.edges), everything.after.loss) == (3, 0)
    with pytest.raises(ValueError, match="k is -1"):
        backend.ask("edges_to_protect", *path(1), 1, -1)


def test_backends_agree(backends):
    answers = []
    for backend in backends:
        graph, module = backend.graph(*sparse_network(40, 20, seed=6)), backend.module
        results = [
            *module.connectivity_curve(graph, ["2%", "4%", "9%"]),
            module.cheapest_cut(graph, 0.5),
            module.edges_to_protect(graph, "5%", 3, effort=0.3),
        ]
        answers.append([backend.triples(graph, result.edges) for result in results])
    assert answers[0] == answers[1] == answers[2]


@pytest.mark.parametrize("seed", range(8))
def test_protection_against_a_few_failures_is_the_best_possible(seed):
    graph = nx.Graph(edge[:2] for edge in sparse_network(24, 7, seed)[1])
    options = {"sources": [0, 12]} if seed % 2 else {}

    def least_loss(protected, k):
        cut = critedge.nx.critical_cut(graph, 3, protected=protected, **options)
        return min([cut.loss, *(least_loss([*protected, e], k - 1) for e in cut.edges if k)])

    assert critedge.nx.edges_to_protect(graph, 3, 4, **options).after.loss == least_loss([], 4)


@pytest.mark.parametrize("seed", range(3))
def test_protection_against_five_failures_finds_the_best_pair(seed):
    G = critedge.load(Path(__file__).parents[2] / "examples/germany50.graphml")
    for k in (2, 3):
        assert critedge.nx.edges_to_protect(G, 5, k, seed=seed).after.connectivity >= 1922
