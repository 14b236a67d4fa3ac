"""The quality of the search."""

import igraph
import networkx as nx
import pytest
from oracles import from_networkx, optimum, random_case, sparse_network

import critedge


def as_graph(size, edges):
    graph = nx.empty_graph(size, nx.MultiGraph)
    graph.add_weighted_edges_from(edges)
    return graph


def test_it_matches_brute_force():
    for seed in [*range(150), 1423, 1779, 2236, 2828]:
        case = random_case(seed, 10, parallel=True)
        weights = case.node_weights and dict(enumerate(case.node_weights))
        graph = as_graph(case.size, case.edges)
        cut = critedge.nx.critical_cut(graph, case.budget, node_weight=weights)
        assert (cut.connectivity, cut.cost) == pytest.approx(optimum(case)), seed


@pytest.mark.parametrize("seed", range(10))
def test_with_more_effort_it_matches_the_exact_method_past_brute_force(seed):
    graph = as_graph(*sparse_network(20, 6, seed))
    proven = critedge.nx.critical_cut(graph, "15%", method="exact", effort=0.001, seed=1)
    assert proven.optimal
    assert critedge.nx.critical_cut(graph, "15%", effort=5).connectivity == proven.connectivity


@pytest.mark.parametrize(("side", "periodic", "c"), [(100, False, 100), (120, True, 240)])
def test_a_mesh_is_cut_in_exact_halves(side, periodic, c):
    half = side * side // 2
    cut = critedge.nx.critical_cut(nx.grid_2d_graph(side, side, periodic=periodic), c)
    assert cut.connectivity <= 2 * half * (half - 1)


@pytest.mark.parametrize("seed", range(3))
def test_more_effort_is_never_worse(seed):
    graph = as_graph(*sparse_network(400, 400, seed))
    efforts = 0.01, 0.05, 0.1, 0.3, 0.5, 1, 2
    cuts = [critedge.nx.critical_cut(graph, "15%", effort=e, seed=seed) for e in efforts]
    ranks = [(cut.connectivity, cut.cost) for cut in cuts]
    assert ranks == sorted(ranks, reverse=True)
    assert ranks[-1] < ranks[0]


@pytest.mark.parametrize(
    "network",
    [
        sparse_network(100, 1, seed=1),
        sparse_network(200, 800, seed=2),
        from_networkx(nx.star_graph(300)),
        from_networkx(nx.complete_graph(40)),
        from_networkx(nx.barabasi_albert_graph(200, 2, seed=3)),
        from_networkx(nx.complete_bipartite_graph(2, 150)),
    ],
)
@pytest.mark.parametrize("c", ["1%", "5%", "35%"])
def test_it_is_no_worse_than_the_papers_methods(network, c):
    graph = as_graph(*network)
    ours = critedge.nx.critical_cut(graph, c).connectivity
    for name in ("maxflow", "greedy", "degree", "mincut"):
        assert ours <= critedge.nx.critical_cut(graph, c, method=name).connectivity


def test_threads_do_not_change_the_edges():
    graph = as_graph(*sparse_network(3000, 900, seed=4))
    alone = critedge.nx.critical_edges(graph, "5%", effort=0.5)
    assert critedge.nx.critical_edges(graph, "5%", effort=0.5, n_jobs=-1) == alone
    assert critedge.nx.critical_edges(graph, "5%", effort=0.5, n_jobs=5) == alone


def test_no_weight_is_spent_on_nodes_that_weigh_nothing():
    weights = {node: node in (0, 199) for node in range(200)}
    cut = critedge.nx.critical_cut(nx.path_graph(200), 1000, node_weight=weights)
    assert (cut.cost, cut.connectivity) == (1, 0)


def test_folding_keeps_a_large_sparse_graph_near_its_best():
    comb = igraph.Graph.Ring(30_000, circular=False)
    comb.add_vertices(30_000)
    comb.add_edges((node, 30_000 + node) for node in range(30_000))
    quick, longer = (comb.critical_cut(99, effort=effort) for effort in (0.3, 1.1))
    assert longer.connectivity <= quick.connectivity < 1.02 * 100 * 600 * 599
