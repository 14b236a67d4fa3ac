"""The sweep, step by step against networkx's max-flow."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import connectivity, from_networkx, sparse_network

from critedge.core.paper.candidates import Candidates
from critedge.core.paper.selection import select
from critedge.core.paper.sweep import Sweep
from critedge.core.runtime.run import Run
from critedge.core.runtime.steps import StepCounter
from critedge.core.structures.graph import from_edges


def build(size, edges):
    tails, heads, weights = np.array(edges).reshape(-1, 3).T.copy()
    return from_edges(tails.astype(np.int32), heads.astype(np.int32), weights, np.ones(size))


def cut_from(edges, node, merged):
    reference = nx.Graph()
    reference.add_nodes_from([node, "B"])
    reference.add_weighted_edges_from(edges, weight="capacity")
    reference.add_edges_from((other, "B") for other in merged)
    return nx.maximum_flow_value(reference, node, "B")


@st.composite
def networks(draw):
    size, seed = draw(st.integers(2, 14)), draw(st.integers(0, 10**6))
    graph = nx.gnm_random_graph(size, draw(st.integers(1, 3 * size)), seed)
    weights = np.random.default_rng(seed).integers(1, draw(st.sampled_from([2, 4, 20])), 100)
    return size, [(u, v, int(w)) for (u, v), w in zip(graph.edges, weights, strict=False)]


@pytest.mark.parametrize("reuse", [True, False])
@given(network=networks(), limit=st.integers(1, 30), seed=st.integers(0, 99))
def test_each_step_is_a_true_max_flow(network, limit, seed, reuse):
    size, edges = network
    graph = build(size, edges)
    sweep = Sweep(graph, limit, np.random.default_rng(seed), Run().counter(), reuse=reuse)
    found, order = sweep.run(), list(sweep.order)
    assert sorted(order) == list(range(size))
    tails = np.repeat(np.arange(size), np.diff(graph.start))
    by_source = {source: index for index, source in enumerate(found.sources.tolist())}
    for step, node in enumerate(order):
        value = cut_from(edges, node, order[:step])
        is_root = value == 0
        value = sum(w for u, v, w in edges if node in (u, v)) if is_root else value
        assert (node in by_source) == (0 < value <= limit)
        if node in by_source:
            arcs = found.cut(by_source[node])
            cut = [(tails[arc], graph.head[arc], graph.weight[arc]) for arc in arcs]
            assert sum(w for *_, w in cut) == value
            assert cut_from([edge for edge in edges if edge not in cut], node, order[:step]) == 0
            lost = connectivity(size, edges) - connectivity(size, edges, cut)
            assert found.damage[by_source[node]] == lost


@pytest.mark.parametrize("seed", range(8))
def test_reused_flow_is_not_counted_twice_on_a_cycle(seed):
    graph = build(4, [(0, 1, 1), (1, 2, 1), (2, 3, 1), (0, 3, 1)])
    assert len(Sweep(graph, 2, np.random.default_rng(seed), Run().counter()).run().sources) == 4


def test_a_search_that_finds_no_path_still_lets_the_sweep_be_stopped():
    ladder = build(*from_networkx(nx.ladder_graph(10_000)))
    sweep = Sweep(ladder, 4, np.random.default_rng(0), StepCounter(lambda: True))
    assert 0 < len(sweep.run().sources) < 1000


def test_reuse_saves_augmenting_paths():
    graph, paths = build(*sparse_network(200, 600, seed=0)), []
    for reuse in (True, False):
        sweep = Sweep(graph, 100, np.random.default_rng(0), Run().counter(), reuse=reuse)
        sweep.run()
        paths.append(sweep.paths)
    assert 0 < paths[0] < paths[1] / 2


@given(
    cuts=st.lists(st.tuples(st.integers(1, 3), st.sets(st.integers(0, 7), min_size=1)), max_size=9),
    weights=st.lists(st.integers(1, 4), min_size=8, max_size=8),
    limit=st.integers(0, 20),
)
def test_selection_follows_the_paper(cuts, weights, limit):
    taken, waiting = set(), list(cuts)
    while waiting:
        best = min(waiting, key=lambda cut: (-cut[0], sum(weights[e] for e in cut[1] - taken)))
        waiting.remove(best)
        if sum(weights[edge] for edge in taken | best[1]) <= limit:
            taken |= best[1]
    records = [(0, damage, np.array(list(edges), np.int32).tobytes()) for damage, edges in cuts]
    candidates = Candidates.gather(records, np.arange(8, dtype=np.int32))
    assert set(select(candidates, np.array(weights), limit).tolist()) == taken
