"""Time the questions whose cost could grow faster than the network, in CPU seconds.

Each network is a square grid that has lost a fifth of its edges, with 2% of its nodes supplying.
"""

import argparse
import time
import warnings

import igraph
import numpy as np

import critedge


def thinned_grid(nodes, seed=0, ratings=(20, 200), supply=np.inf):
    """A connected graph with the attributes ``demand``, ``supply``, ``capacity`` and ``id``."""
    random, side = np.random.default_rng(seed), round(nodes**0.5)
    graph = igraph.Graph.Lattice([side, side], circular=False)
    tree = graph.spanning_tree(random.random(graph.ecount()).tolist(), return_tree=False)
    spare = np.setdiff1d(range(graph.ecount()), tree)
    graph.delete_edges(random.choice(spare, graph.ecount() // 5, replace=False))
    supplies = np.zeros(graph.vcount())
    supplies[random.choice(len(supplies), max(len(supplies) // 50, 1), replace=False)] = supply
    graph.vs["demand"] = random.integers(1, 4, graph.vcount()).tolist()
    graph.vs["supply"] = supplies.tolist()
    graph.es["capacity"] = random.integers(*ratings, graph.ecount()).tolist()
    graph.es["id"] = list(map(str, range(graph.ecount())))
    return graph


def segments_of(graph, share=0.6):
    """A valve stands at this share of the ends of the links."""
    random = np.random.default_rng(1)
    ends = [(link["id"], end) for link in graph.es for end in link.tuple]
    return critedge.valve_segments(graph, [end for end in ends if random.random() < share])


def timed(label, function, *arguments, **options):
    started = time.process_time()
    result = function(*arguments, node_weights="demand", supply="supply", **options)
    print(f"{label:58}{time.process_time() - started:7.2f} s  {result!r}", flush=True)


def three_failures(**kind):
    for nodes in 1000, 3000, 10_000:
        graph = thinned_grid(nodes, **kind)
        label = f"three failures within limits, {nodes:,} nodes"
        timed(label, critedge.igraph.critical_cut, graph, 3, capacity="capacity")


def valves(**kind):
    graph = thinned_grid(1000, **kind)
    for name, limits in ("without", {}), ("within", {"capacity": "capacity"}):
        label = f"reinforce with valves, c=2, 1,000 nodes, {name} limits"
        options = {"harden": 1, "groups": segments_of(graph)} | limits
        timed(label, critedge.igraph.reinforce, graph, 2, 10, **options)


def spots(**kind):
    label, options = "weak spots within limits, c=5, 16 nodes", {"capacity": "capacity"}
    graph = thinned_grid(16, **kind | {"ratings": (3, 25)})
    timed(label, critedge.igraph.weak_spots, graph, 5, fail="both", **options)


def one_second(**kind):
    graph, api = thinned_grid(100_000, **kind), critedge.igraph
    options, segments = {"time_limit": 1}, segments_of(graph)
    timed(
        "1 s: a curve within limits", api.connectivity_curve, graph, capacity="capacity", **options
    )
    for name, more in ("", {}), (" within limits", {"capacity": "capacity"}):
        timed(f"1 s: reinforce{name}", api.reinforce, graph, 3, 5, harden=1, **options, **more)
        timed(f"1 s: valves{name}", api.critical_cut, graph, 3, groups=segments, **options, **more)


CASES = {each.__name__: each for each in (three_failures, valves, spots, one_second)}
KINDS = {
    "loose": {},
    "tight": {"ratings": (10, 60)},
    "scarce": {"ratings": (40, 400), "supply": 130},
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=CASES)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS)
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    for kind in args.kinds:
        print(f"{kind}: {KINDS[kind]}")
        for case in args.cases:
            CASES[case](**KINDS[kind])
