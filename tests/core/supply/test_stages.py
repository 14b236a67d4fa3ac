"""On meshes too large for brute force, each way of asking about supply is set beside the others."""

import igraph
import numpy as np
import pytest

import critedge

SIDE = 45


@pytest.fixture(scope="module")
def mesh():
    random, graph = np.random.default_rng(5), igraph.Graph.Lattice([SIDE, SIDE], circular=False)
    graph.delete_edges(np.flatnonzero(random.random(graph.ecount()) < 0.15))
    graph = graph.connected_components().giant()
    graph.vs["demand"] = random.integers(1, 20, graph.vcount()).tolist()
    graph.vs["supply"] = np.where(random.random(graph.vcount()) < 0.015, np.inf, 0).tolist()
    graph.es["loose"] = random.integers(1000, 4000, graph.ecount()).tolist()
    return graph


def ask(graph, question, *arguments, **options):
    options = {"node_weights": "demand", "supply": "supply"} | options
    return getattr(critedge.igraph, question)(graph, *arguments, **options)


def loss_of(graph, cut, **options):
    return ask(graph, "assess", cut.edges, cut.nodes, **options).loss


@pytest.mark.parametrize(("fail", "budget"), [("edges", 25), ("nodes", 12)])
def test_answers_with_and_without_limits_are_as_good_as_each_other(mesh, fail, budget):
    ways = [{}, {"capacity": "loose"}]
    cuts = [ask(mesh, "critical_cut", budget, fail=fail, effort=0.5, **way) for way in ways]
    for own, other, way in zip(cuts, cuts[::-1], ways, strict=True):
        assert own.loss >= 0.95 * loss_of(mesh, other, **way)


def test_a_capacity_that_never_binds_changes_nothing(mesh):
    idle = [10**9] + [None] * (mesh.ecount() - 1)
    plain, limited = (ask(mesh, "critical_cut", 20, effort=0.1, capacity=c) for c in (None, idle))
    assert plain.edges == limited.edges


def test_failing_nodes_lose_no_less_than_failing_the_largest_supplies(mesh):
    supply = np.zeros(mesh.vcount())
    supply[:: SIDE + 6] = np.random.default_rng(0).integers(100, 1100, len(supply[:: SIDE + 6]))
    largest = ask(mesh, "assess", nodes=np.argsort(-supply)[:10].tolist(), supply=supply)
    assert (
        ask(mesh, "critical_cut", 10, fail="nodes", effort=0.1, supply=supply).loss
        >= largest.loss
        > 0
    )


def test_small_cuts_and_branching_on_a_flow_prove_the_same(mesh):
    # One edge at a dead end is made one-way in its only useful direction, so that limits apply.
    leaf = next(node for node in mesh.vs if node.degree() == 1 and not node["supply"])
    upstream = {mesh.incident(leaf)[0]: mesh.neighbors(leaf)[0]}
    plain, limited = (ask(mesh, "critical_cut", 3, upstream=each) for each in (None, upstream))
    assert plain.optimal
    assert (limited.optimal, limited.connectivity) == (True, plain.connectivity)
    plain, limited = (ask(mesh, "weak_spots", 6, 3, upstream=each) for each in (None, upstream))
    assert limited[0].loss >= plain[0].loss


def test_the_general_engine_keeps_up_with_the_one_for_pairs(mesh):
    pairs = lambda graph: sum(size * (size - 1) for size in graph.connected_components().sizes())  # noqa: E731
    general = critedge.igraph.critical_cut(mesh, 8, measure=pairs, effort=0.02)
    assert general.connectivity <= critedge.igraph.critical_cut(mesh, 8).connectivity
