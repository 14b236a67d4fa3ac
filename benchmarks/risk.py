"""Expected loss beside exact values and plain sampling, and its plans beside the greedy rule."""

import argparse
import itertools
import resource
import time
import warnings
from unittest import mock

import networkx as nx
import numpy as np
import topohub
from graphillion import GraphSet
from growth import thinned_grid
from limits import model_path

import critedge
from critedge._api import expecting
from critedge.core.engines import engine_for
from critedge.core.runtime.run import Run
from critedge.core.search.increments import Draws

BACKBONES = ("sndlib/cost266", "sndlib/janos-us-ca", "sndlib/zib54", "sndlib/germany50")
#: The units of the IEEE Reliability Test System of 1979: how many, MW, and forced outage rate.
RTS_UNITS = (
    *((5, 12, 0.02), (4, 20, 0.1), (6, 50, 0.01), (4, 76, 0.02), (3, 100, 0.04)),
    *((4, 155, 0.04), (3, 197, 0.05), (1, 350, 0.08), (2, 400, 0.12)),
)
RTS_PEAK, SEEDS, PLAIN_DRAWS = 2850, 100, 300
#: Each model, the probability of a link, and the attribute that its price goes by.
PLANNED = (
    ("ky4.inp", 1e-3, "length"),
    ("pglib_opf_case300_ieee.m", 1e-2, "capacity"),
    ("pglib_opf_case1354_pegase.m", 1e-3, "capacity"),
)


def timed(function, *arguments, **options):
    started = time.process_time()
    return function(*arguments, **options), time.process_time() - started


def half_width(risk):
    return (risk.interval[1] - risk.interval[0]) / 2 / risk.loss


def two_terminals(key):
    """A backbone, and the options that make the loss the unreliability between its far ends."""
    graph = nx.Graph((edge["source"], edge["target"]) for edge in topohub.get(key)["edges"])
    source = nx.periphery(graph)[0]
    sink = list(nx.bfs_tree(graph, source))[-1]
    return graph, {"sources": [source], "node_weight": {n: int(n == sink) for n in graph}}, sink


def unreliability(graph, source, sink, probability):
    GraphSet.set_universe(list(graph.edges))
    return 1 - GraphSet.reliability(dict.fromkeys(graph.edges, 1 - probability), [source, sink])


def exact():
    for key in BACKBONES:
        graph, options, sink = two_terminals(key)
        for probability in 1e-3, 0.05:
            true = unreliability(graph, options["sources"][0], sink, probability)
            risk = critedge.nx.risk(graph, probability, **options)
            print(
                f"{key}, {graph.size()} links, p={probability}: Graphillion {true:.5g}, "
                f"off by {risk.loss / true - 1:+.2%}, interval {half_width(risk):.2%}"
            )
    graph = nx.Graph()
    for at, (size, rate) in enumerate(unit[1:] for unit in RTS_UNITS for _ in range(unit[0])):
        graph.add_node(at, supply=size, demand=0)
        graph.add_edge(at, "load", outage=rate)
    graph.add_node("load", supply=0, demand=RTS_PEAK)
    risk = critedge.nx.risk(graph, "outage", node_weight="demand", supply="supply")
    print(f"IEEE RTS: short by {risk.lost:.2f} MW, probability {max(risk.exceedance.values()):.4f}")


def coverage():
    """For all pairs, Graphillion takes too long, and a far longer run stands in for the truth."""
    graph, terminals, sink = two_terminals("sndlib/germany50")
    for probability, options in itertools.product((1e-4, 0.05), ({}, terminals)):
        if options:
            true = unreliability(graph, options["sources"][0], sink, probability)
        else:
            true = critedge.nx.risk(graph, probability, seed=SEEDS, effort=50).loss
        runs = [
            timed(critedge.nx.risk, graph, probability, seed=seed, **options)
            for seed in range(SEEDS)
        ]
        held = sum(risk.interval[0] <= true <= risk.interval[1] for risk, _ in runs)
        worst = max(abs(risk.loss / true - 1) for risk, _ in runs)
        print(
            f"germany50, {'two terminals' if options else 'all pairs'}, p={probability}: {held} "
            f"of {SEEDS} intervals hold {true:.7g}; at worst {worst:.3%} off, and "
            f"{max(seconds for _, seconds in runs):.2f} s",
            flush=True,
        )


def plain_seconds(risk, chances):
    """The least that plain sampling needs for the same interval, with the same compiled count.

    Its variance is bounded from below by the exceedance curve, and an intact state is free.
    """
    levels, at_least = np.array(list(risk.exceedance.items())).T
    variance = -np.diff(at_least, append=0) @ levels**2 - risk.loss**2
    draws = variance * (1.96 / (half_width(risk) * risk.loss)) ** 2
    elements = np.flatnonzero(chances.failing).astype(np.int32)
    failing, random = chances.failing[elements], np.random.default_rng(0)
    sizes = np.maximum(random.poisson(failing.sum(), PLAIN_DRAWS), 1)
    sets = Draws.of(sizes, random.integers(len(elements), size=sizes.sum()))
    run = Run()
    kernel = engine_for(chances.network).increments(chances.network, elements, elements[:0], run)
    seconds = timed(kernel.losses, sets, run.counter())[1] / PLAIN_DRAWS
    return draws * -np.expm1(-failing.sum()) * seconds


def speed():
    cases = [("germany50", two_terminals("sndlib/germany50")[0], p) for p in (1e-4, 0.05)]
    for name in "Net6.inp", "pglib_opf_case9241_pegase.m":
        graph = critedge.load(model_path(name))
        cases += [(name, graph, p) for p in (1e-4, 1e-3)]
    for name, graph, probability in cases:
        options = critedge.options_for(graph) if graph.graph else {}
        with mock.patch.object(expecting, "expected_loss", wraps=expecting.expected_loss) as spy:
            risk, seconds = timed(critedge.nx.risk, graph, probability, **options)
        ratio = plain_seconds(risk, spy.call_args.args[0]) / seconds
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        print(
            f"{name}, p={probability}: within {half_width(risk):.2g} in {seconds:.2f} s and "
            f"{megabytes} MB; plain sampling takes {ratio:.3g}x as long",
            flush=True,
        )


def growth():
    supply = {"node_weights": "demand", "supply": "supply"}
    kinds = {"pairs": {}, "supply": supply, "limits": supply | {"capacity": "capacity"}}
    for name, options in kinds.items():
        runs = [
            timed(critedge.igraph.risk, thinned_grid(nodes), 1e-3, **options)
            for nodes in (5_000, 50_000)
        ]
        each = (f"{half_width(risk):.2g} in {seconds:.2f} s" for risk, seconds in runs)
        print(f"{name}: {runs[1][1] / runs[0][1]:.1f}x as long; {', '.join(each)}", flush=True)


def greedy_plan(graph, importance, money):
    """Harden what has the most importance for its price, while it fits."""
    plan = []
    for edge in sorted(importance, key=lambda e: -importance[e] / graph.edges[e]["price"]):
        if importance[edge] > 0 and graph.edges[edge]["price"] <= money:
            plan.append(edge)
            money -= graph.edges[edge]["price"]
    return plan


def plans():
    """Both plans are judged afresh, by a seed that neither has seen."""
    for name, probability, size in PLANNED:
        graph = critedge.load(model_path(name))
        sizes = {edge: graph.edges[edge].get(size) or 0 for edge in graph.edges}
        usual = np.median(list(sizes.values()))
        prices = {edge: min(each or usual, 10 * usual) / usual for edge, each in sizes.items()}
        nx.set_edge_attributes(graph, prices, "price")
        options = critedge.options_for(graph)
        before = critedge.nx.risk(graph, probability, **options)
        for money in 5, 40:
            plan = critedge.nx.reduce_risk(graph, probability, money, harden="price", **options)
            left = []
            for edges in plan.edges, greedy_plan(graph, before.importance, money):
                chances = dict.fromkeys(graph.edges, probability) | dict.fromkeys(edges, 0)
                left.append(critedge.nx.risk(graph, chances, seed=1, **options))
            print(
                f"{name}, {money} median links: removes {1 - left[0].loss / before.loss:.2%}, "
                f"the greedy rule {1 - left[1].loss / before.loss:.2%}; each to "
                f"within {half_width(left[0]):.2%}",
                flush=True,
            )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (exact, coverage, speed, growth, plans)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", choices=[*parts, []], default=[])
    warnings.simplefilter("ignore", UserWarning)
    for name in parser.parse_args().parts or parts:
        parts[name]()
