"""Lost supply on every backend, and in every question."""

import math
import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from oracles import cases, components, exact_value, path, with_supply

import critedge

# A reservoir, three customers, a junction, and a well that can serve 4.
LINE = path(1, 1, 1, 1, 1)
WELL = {"node_weight": [0, 2, 5, 3, 0, 0], "sources": [0], "supply": [0, 0, 0, 0, 0, 4]}


@given(case=cases(14))
@settings(max_examples=40)
def test_backends_agree_and_count_rightly(backends, case):
    case, answers = with_supply(case, case.budget), []
    for backend in backends:
        shuffled = random.Random(len(answers)).sample(case.edges, len(case.edges))
        graph = backend.graph(case.size, shuffled)
        options = backend.options({"node_weight": case.node_weights, "supply": case.supply})
        cut = backend.module.critical_cut(graph, case.budget, effort=0.1, **options)
        answers.append(backend.triples(graph, cut.edges))
        served = exact_value(case, components(case.size, case.edges, answers[-1]))
        assert cut.connectivity == pytest.approx(served)
        assert cut.connectivity == backend.module.served_demand(graph, cut.edges, **options)
        demand = exact_value(replace(case, supply=[math.inf] * case.size), cut.components)
        assert sum(cut.shortfalls) == pytest.approx(demand - served)
        spots = backend.module.weak_spots(graph, case.budget, 3, effort=0.1, **options)
        assert all(0 < spot.loss <= cut.loss + 1e-12 for spot in spots)
    assert answers[0] == answers[1] == answers[2]


def test_an_island_counts_by_its_shortfall(backend):
    cut = backend.ask("critical_cut", *LINE, 1, **WELL)
    assert (cut.measure, cut.shortfalls, cut.sources, cut.optimal) == (
        "supply",
        (6, 0),
        (0, 5),
        True,
    )
    assert "cuts off 6 of a demand of 10 (60%)" in str(cut)
    assert "An area of 5 nodes goes short by 6" in str(cut)


def test_every_question_takes_supply(backend):
    def ask(question, *arguments):
        return backend.ask(question, *LINE, *arguments, **WELL)

    assert ask("connectivity_curve", [0, 1, 2]).to_table()["connectivity"] == [10, 4, 0]
    assert ask("cheapest_cut", 0.7).cost == 2
    assert ask("edges_to_protect", 1, 1).after.connectivity == 6
    assert ask("weak_spots", 2).regions[0] >= {1, 2, 3}
    assert ask("served_demand") == 10
    assert backend.scores(ask("edge_criticality", 1))[:3] == [0.6, 0.4, 0]
    graphs, options = [backend.graph(*LINE)], backend.options(WELL)
    assert critedge.study(backend.module.critical_cut, graphs, [1], **options)[0, 1, 0].loss == 0.6


def test_demand_that_is_already_unserved_is_no_damage(backend):
    with pytest.warns(UserWarning, match="2 of 5 demand is unserved before anything fails"):
        cut = backend.ask("critical_cut", 5, [(0, 1, 1), (1, 2, 1), (3, 4, 1)], 1, sources=[0])
    assert (cut.initial_connectivity, cut.connectivity, cut.loss) == (3, 1, 2 / 3)


def test_a_missing_supply_is_none_and_whole_numbers_stay_exact(backend):
    supply, demand = [2**62 + 1, None, None], [0, 2**62, 3]
    assert backend.ask("served_demand", *path(1, 1), supply=supply, node_weight=demand) == 2**62 + 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sources": [9]}, "sources holds 9, which is no node"),
        ({"sources": 0}, "must be a collection of nodes"),
        ({"sources": [True, False, False]}, "holds True"),
        ({"sources": {0: 5}}, "give capacities as supply"),
        ({"sources": []}, "no node has any supply"),
        ({"supply": [0, 0, 0]}, "no node has any supply"),
        ({"supply": [1, -2, 0]}, "node 1 has supply -2"),
        ({"supply": [1, math.nan, 0]}, "node 1 has supply nan"),
        ({"sources": [0], "method": "maxflow"}, "does not take sources or supply"),
    ],
)
def test_bad_supply_is_refused_by_cause(backend, options, message):
    with pytest.raises(ValueError, match=message):
        backend.ask("critical_cut", *path(1, 1), 1, **options)


def test_served_demand_needs_some_supply(backend):
    with pytest.raises(ValueError, match="needs sources or supply"):
        backend.ask("served_demand", *path(1, 1))
