"""The expected loss where it is sampled. `test_combinations` has the exact sums of every cell."""

import itertools
import math
import pickle

import networkx as nx
import numpy as np
import pytest
from combinations import KINDS, MEASURES, Case

import critedge
from critedge.core.risk import expectation, reduction

#: The IEEE Reliability Test System of 1979: how many units, their MW, and their outage rate.
RTS_UNITS = [(5, 12, 0.02), (4, 20, 0.1), (6, 50, 0.01), (4, 76, 0.02), (3, 100, 0.04)]
RTS_UNITS += [(4, 155, 0.04), (3, 197, 0.05), (1, 350, 0.08), (2, 400, 0.12)]


def of_a_ring(size, chance):
    """Two nodes are parted if both ways round are broken."""
    ways = ((1 - chance) ** np.arange(1, size), (1 - chance) ** np.arange(size - 1, 0, -1))
    return np.mean((1 - ways[0]) * (1 - ways[1]))


@pytest.mark.parametrize("kind", KINDS)
def test_sampling_agrees_with_the_exact_sum(backends, monkeypatch, kind):
    for measure in list(MEASURES)[KINDS.index(kind) % 2 :: 2]:
        case = Case(measure, kind, "outage", 0)
        chances, options = case.likelihoods
        exact = case.ask(backends[1], "risk", chances, **options)
        with monkeypatch.context() as patch:
            patch.setattr(expectation, "MOST_THINGS", 0)
            sampled = case.ask(backends[1], "risk", chances, effort=0.03, **options)
        low, high = sampled.interval
        assert abs(sampled.loss - exact.loss) <= high - low + 1e-12, measure
        assert high - low <= 0.5 * abs(exact.loss) + 0.01
        # A function is counted from Python, which leaves too few samples for each link.
        for name in () if measure in ("efficiency", "evenness") else ("importance", "node_loss"):
            wanted = np.array(getattr(exact, name))
            slack = 0.25 * abs(wanted).max() + 1e-12
            assert list(getattr(sampled, name)) == pytest.approx(wanted, abs=slack), measure


@pytest.mark.parametrize("chance", [1e-6, 0.05, 0.6])
def test_a_ring_has_its_closed_form_on_every_backend(backends, chance):
    edges = [(node, (node + 1) % 30, 1) for node in range(30)]
    found = [
        each.module.risk(each.graph(30, edges), chance, effort=0.1, n_jobs=jobs)
        for each, jobs in zip(backends, (1, 2, 1), strict=True)
    ]
    assert len({(risk.loss, risk.interval, risk.samples) for risk in found}) == 1
    assert found[0].loss == pytest.approx(of_a_ring(30, chance), rel=0.03)
    assert np.mean(found[1].node_loss) == pytest.approx(found[0].loss, rel=0.1)


@pytest.mark.parametrize(("chance", "loss"), [(1e-200, 7e-200), (1 - 1e-12, 1)])
def test_extreme_probabilities_stay_within_range(chance, loss):
    risk = critedge.nx.risk(nx.path_graph(20), chance, effort=0.01)
    low, high = risk.interval
    assert 0 <= low <= risk.loss <= high <= 1
    assert low <= loss * (1 + 1e-9)
    assert high >= loss * (1 - 1e-9)


def test_the_ieee_system_falls_short_as_published():
    graph = nx.Graph()
    for at, (size, rate) in enumerate(unit[1:] for unit in RTS_UNITS for _ in range(unit[0])):
        graph.add_node(at, supply=size, demand=0)
        graph.add_edge(at, "load", outage=rate)
    graph.add_node("load", supply=0, demand=2850)
    risk = critedge.nx.risk(graph, "outage", node_weight="demand", supply="supply")
    assert (risk.lost, max(risk.exceedance.values())) == pytest.approx((14.69, 0.0846), rel=0.02)
    assert risk.node_loss["load"] == pytest.approx(risk.loss, rel=0.05)
    assert pickle.loads(pickle.dumps(risk)) == risk


def test_what_is_certain_to_fail_has_its_importance():
    graph = nx.cycle_graph(20)
    chances = dict.fromkeys(graph.edges, 0.01) | {(0, 19): 1}
    risk = critedge.nx.risk(graph, chances, effort=0.3)
    parted = [1 - 0.99 ** (far - near) for near, far in itertools.combinations(range(20), 2)]
    assert risk.loss == pytest.approx(np.mean(parted), rel=0.02)
    spared = critedge.nx.risk(graph, chances | {(0, 19): 0}, effort=0.3)
    assert risk.importance[0, 19] == pytest.approx(risk.loss - spared.loss, rel=0.3)


def test_effort_narrows_the_interval_and_a_time_limit_still_answers():
    graph = nx.grid_2d_graph(4, 5)
    little, more = (critedge.nx.risk(graph, 0.1, effort=effort) for effort in (0.01, 0.3))
    assert np.ptp(more.interval) < np.ptp(little.interval) / 2
    hurried = critedge.nx.risk(graph, 0.1, time_limit=0.05)
    assert abs(hurried.loss - more.loss) <= 2 * np.ptp(hurried.interval) + np.ptp(more.interval)


def test_a_sum_that_would_pass_the_time_limit_is_sampled():
    risk = critedge.nx.risk(nx.cycle_graph(16), 0.1, time_limit=0.1, progress=True)
    assert risk.samples
    assert risk.loss == pytest.approx(of_a_ring(16, 0.1), abs=2 * np.ptp(risk.interval))


@pytest.mark.parametrize(
    ("chance", "options", "words"),
    [
        (1.5, {}, "between 0 and 1"),
        (-0.1, {}, "probabilit"),
        (math.inf, {}, "between 0 and 1"),
        ({(0, 9): 0.1}, {}, "neither an edge nor a group"),
        (0.1, {"group_probability": 0.1}, "there are no groups"),
        (0.1, {"node_probability": 0.1, "fail": "edges"}, "only edges fail"),
    ],
)
def test_bad_probabilities_are_refused(backend, chance, options, words):
    with pytest.raises(ValueError, match=words):
        backend.module.risk(backend.graph(3, [(0, 1, 1), (1, 2, 1)]), chance, **options)


def test_a_link_with_no_probability_never_fails():
    with pytest.warns(UserWarning, match="1 of 2 links have no probability"):
        risk = critedge.nx.risk(nx.path_graph(3), {(0, 1): 0.3})
    assert risk.loss == pytest.approx(0.3 * 4 / 6)
    assert risk.to_table()["probability"] == [0.3, 0]


@pytest.mark.processes
def test_the_search_fills_the_money_better_than_the_greedy_rule(capfd):
    """The best leaf for its price leaves too little money for either of the next two."""
    graph = nx.star_graph(20)
    nx.set_edge_attributes(graph, 100, "price")
    nx.set_edge_attributes(graph, {(0, 1): 6, (0, 2): 5, (0, 3): 5}, "price")
    options = {"sources": [0], "node_weight": dict.fromkeys(graph, 5) | {1: 7}}
    plan = critedge.nx.reduce_risk(graph, 0.001, 10, harden="price", effort=0.1, **options)
    assert (plan.edges, capfd.readouterr().out) == ([(0, 2), (0, 3)], "")


def test_the_search_does_not_pay_twice_for_one_combination(monkeypatch):
    """Either of the two feeds secures the town, so the greedy rule wastes its second choice."""
    graph = nx.Graph([("works", "a"), ("works", "b"), ("a", "town"), ("b", "town")])
    graph.add_edge("works", "farm")
    chances = {("works", "a"): 0.2, ("works", "b"): 0.2, ("works", "farm"): 0.1}
    chances |= {("a", "town"): 0, ("b", "town"): 0}
    demand = dict.fromkeys(graph, 0) | {"town": 10, "farm": 1}
    options = {"harden": 1, "sources": ["works"], "node_weight": demand, "c": 1}
    proven = critedge.nx.reduce_risk(graph, chances, [0, 1, 2], **options)
    assert [plan.after.lost for plan in proven] == pytest.approx([0.5, 0.1, 0])
    monkeypatch.setattr(reduction, "MOST_THINGS", 0)
    plan = critedge.nx.reduce_risk(graph, chances, 2, **options)
    assert (plan.after.lost, plan.optimal) == (0, False)
    assert (plan.worst_before.loss, plan.worst_after.loss) == (pytest.approx(1 / 11), 0)


def test_the_search_builds_the_link_that_closes_a_ring():
    graph, offers = nx.path_graph(20), [(0, 19), (0, 9), (5, 12)]
    plan = critedge.nx.reduce_risk(graph, 0.01, 1, build=offers, effort=0.1)
    assert plan.built == [(0, 19)]
    assert plan.after.loss == pytest.approx(of_a_ring(20, 0.01), rel=0.03)
