"""Random nets with every kind of element, beside pandapower's own DC power flows."""

import random
from dataclasses import replace

import pandapower as pp
import pytest
from power_nets import flows_in_pandapower, random_net, served_in_pandapower, sheddable

import critedge
from critedge.core.runtime.run import Run
from critedge.io.loading import read_source
from critedge.simulation.dc_flow import DcFlow

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")


def saved(net, folder):
    pp.to_json(net, folder / "net.json")
    return folder / "net.json"


@pytest.mark.sample(10)
def test_flows_are_pandapowers(seeds, tmp_path):
    for seed in seeds:
        net = random_net(seed, with_dispatch=False)
        theirs = flows_in_pandapower(net)
        if (taken := net.res_ext_grid.p_mw[0]) < 0:
            continue
        # With nothing to spare in the grid or in the links, there is only one dispatch.
        net.ext_grid["max_p_mw"] = taken + 1e-7
        with read_source(saved(net, tmp_path) if len(net.dcline) else net) as dataset:
            host = dataset.model_host()
        ids = host.edge_values("id", range(len(host.tails)))
        limits = [theirs[name] + 1e-6 if name in theirs else None for name in ids]
        for at, name in enumerate(ids):
            limits[at] = host.capacities[at] if name.startswith("dcline") else limits[at]
        state = DcFlow(replace(host, capacities=limits), dataset.document.physics, Run()).run(
            [], []
        )
        assert state.served == pytest.approx(state.demand, abs=1e-5), seed
        if len(net.dcline):  # whose flow we are free to lower
            continue
        ours = dict(zip(ids, state.flows, strict=True))
        assert {name: ours.get(name, 0) for name in theirs} == pytest.approx(theirs, abs=1e-3), seed


@pytest.mark.sample(4)
def test_losses_are_pandapowers(seeds, tmp_path):
    compared = []
    for seed in seeds:
        net, rng = random_net(seed, with_dispatch=True), random.Random(seed)
        model, twin = saved(net, tmp_path) if len(net.dcline) else net, sheddable(net)
        links = {}
        for *_, name in critedge.load(model).edges:
            table, index, *_ = name.split()
            links.setdefault((table, int(index)), []).append(name)
        branches = [link for link in links if link[0] != "dcline"]
        failures = [rng.sample(branches, count) for count in (1, 2, 4)]
        ours = critedge.simulate(
            model, [[n for at in each for n in links[at]] for each in failures]
        )
        whole = served_in_pandapower(twin, [])
        for failure, lost in zip(failures, ours, strict=True):
            if whole is not None and (left := served_in_pandapower(twin, failure)) is not None:
                assert lost == pytest.approx(max(whole - left, 0), abs=1e-3), (seed, failure)
                compared.append(lost)
    assert sum(lost > 0 for lost in compared) >= len(seeds)
