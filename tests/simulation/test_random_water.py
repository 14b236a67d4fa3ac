"""Random water models, beside WNTR's own simulator and beside a maximum flow."""

import math

import networkx as nx
import numpy as np
import pytest
from waterworks import HOURS, WNTR_VALVES, RandomModel, served_in_wntr, simulator_of

import critedge

pytestmark = pytest.mark.filterwarnings("ignore")
PLENTY = 1e6


def saved(model, folder):
    (path := folder / "model.inp").write_text(model.text)
    return path


@pytest.mark.sample(30)
def test_losses_are_those_of_wntrs_own_simulator(seeds, tmp_path):
    compared = 0
    for seed in seeds:
        model, hours = RandomModel(seed, WNTR_VALVES), HOURS * (seed % 2)
        path, [failure] = saved(model, tmp_path), model.failures(1)
        before = served_in_wntr(path, [], hours)
        if not before or (after := served_in_wntr(path, failure, hours)) is None:
            continue
        [lost] = critedge.simulate(path, [failure], hours=hours or None)
        assert lost == pytest.approx(max(before - after, 0), abs=0.01 * before), seed
        with simulator_of(path, hours or None) as (run, _):
            assert run([]).served.sum() == pytest.approx(before, rel=0.01), seed
        compared += 1
    assert compared >= len(seeds) // 4


def ways(graph, failed, model):
    """Where the limits let water flow, from "source" to "sink"."""
    arcs = nx.DiGraph()
    for node, values in graph.nodes(data=True):
        arcs.add_edge(node, "sink", capacity=values["demand"])
        arcs.add_edge("source", node, capacity=min(values["supply"], PLENTY))
    for *ends, link, values in graph.edges(keys=True, data=True):
        for tail, head in ends, ends[::-1]:
            capacity = min(values.get("capacity", math.inf), PLENTY)
            if link not in failed and capacity and values.get("upstream", tail) == tail:
                # A flow control valve does not limit what passes it backwards.
                capacity = PLENTY if model.flow_valves.get(link) == head else capacity
                earlier = arcs.get_edge_data(tail, head, {"capacity": 0})["capacity"]
                arcs.add_edge(tail, head, capacity=earlier + capacity)
    return arcs


@pytest.mark.sample(40)
def test_no_more_is_served_than_can_flow(seeds, tmp_path):
    runs = unconverged = 0
    for seed in seeds:
        model = RandomModel(seed)
        path = saved(model, tmp_path)
        graph = critedge.load(path, hours=HOURS)
        with simulator_of(path, HOURS) as (run, names):
            intact = run([])
            for failed in model.failures(4):
                runs += 1
                if (state := run(failed)) is None:
                    unconverged += 1
                    continue
                arcs = ways(graph, failed, model)
                most = nx.maximum_flow_value(arcs, "source", "sink", flow_func=nx.flow.edmonds_karp)
                assert state.served.sum() <= most + 1e-3 * state.demand.sum(), (seed, failed)
                arcs.remove_edges_from([arc for *arc, c in arcs.edges(data="capacity") if not c])
                is_dry = ~np.isin(names, list(nx.descendants(arcs, "source")))
                assert not state.served[is_dry].any(), (seed, failed)
                assert not (state.pressures[is_dry] > 0).any(), (seed, failed)
            np.testing.assert_equal(run([]), intact, f"earlier runs left a trace, seed {seed}")
    assert unconverged <= 0.05 * runs
