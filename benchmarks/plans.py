"""Plans for a sum of money, beside other ways to add links; and the time that they take."""

import itertools
import statistics
import sys
import warnings
from collections import Counter

import networkx as nx
import topohub
from limits import model_path
from peers import best_time, timed

import critedge

BACKBONES = (
    "sndlib/germany50",
    "sndlib/cost266",
    "sndlib/janos-us",
    "topozoo/Geant2012",
    "topozoo/Surfnet",
)
TIGER_METHODS = (
    "add_edge_pr",
    "add_edge_eig",
    "add_edge_deg",
    "add_edge_random",
    "add_edge_preferential",
)
BUDGETS, SUMS = (2, 3, 5), (2, 5)


def _left(graph: nx.Graph, links: list, budget: int) -> tuple[float, list[set]]:
    built = nx.MultiGraph(graph)
    built.add_edges_from(links)
    cut = critedge.nx.critical_cut(built, budget, weight=None)
    return cut.connectivity, cut.components


def greedy(graph: nx.Graph, budget: int, money: int) -> list:
    """Again and again, the best of the links that cross the worst cut. It tries up to 40."""
    links: list = []
    for _ in range(money):
        part = {
            node: at for at, nodes in enumerate(_left(graph, links, budget)[1]) for node in nodes
        }
        across = [e for e in nx.non_edges(graph) if part[e[0]] != part[e[1]] and e not in links]
        tried = across[:: len(across) // 40 + 1]
        links += sorted(tried, key=lambda link: -_left(graph, [*links, link], budget)[0])[:1]
    return links


def augmentation(graph: nx.Graph, budget: int, money: int) -> list:
    """The best over every connectivity that it could aim at, cut off where the money ends."""
    aims = range(nx.edge_connectivity(graph) + 1, budget + 2)
    plans = [list(itertools.islice(nx.k_edge_augmentation(graph, k), money)) for k in aims]
    return max(plans, key=lambda links: _left(graph, links, budget)[0], default=[])


def peers() -> None:
    from graph_tiger.defenses import run_defense_method

    tally: dict[str, Counter] = {}
    for name, budget, money in itertools.product(BACKBONES, BUDGETS, SUMS):
        graph = nx.Graph(
            nx.convert_node_labels_to_integers(
                nx.node_link_graph(topohub.get(name), edges="edges")
            ).edges
        )
        plan = critedge.nx.reinforce(graph, budget, money, build=list(nx.non_edges(graph)))
        ours = _left(graph, plan.built, budget)[0]
        others = {
            "greedy": greedy(graph, budget, money),
            "k_edge_augmentation": augmentation(graph, budget, money),
        }
        others |= {m: run_defense_method(graph, m, money, seed=0)["added"] for m in TIGER_METHODS}
        theirs = {peer: _left(graph, links, budget)[0] for peer, links in others.items()}
        print(
            f"{name} c={budget}, {money} links: {ours}, optimal: {plan.optimal};",
            *theirs.values(),
            flush=True,
        )
        for peer, left in theirs.items():
            outcome = "less" if left < ours else "more" if left > ours else "the same"
            tally.setdefault(peer, Counter())[outcome] += 1
    for peer, counts in tally.items():
        print(f"{peer} leaves {dict(counts)}")


def speed() -> None:
    water = critedge.load(model_path("ky4.inp"))
    links = critedge.nearby_links(water, 600)
    price = statistics.median(values["price"] for *_, values in links)
    grid = critedge.load(model_path("case_ACTIVSg2000.m"))
    twins = [(u, v, {"capacity": most, "price": 0.8}) for u, v, most in grid.edges(data="capacity")]
    cases = {
        f"ky4, c=3, {len(links):,} candidates": (
            water,
            3,
            5 * price,
            {"build": links, "harden": price},
        ),
        "case_ACTIVSg2000, c=2, any line doubled or hardened": (
            grid,
            2,
            5,
            {"build": twins, "harden": 1},
        ),
    }
    for name, (graph, budget, money, offers) in cases.items():
        options = critedge.options_for(graph)
        plan, seconds = timed(critedge.nx.reinforce, graph, budget, money, **offers, **options)
        ratio = seconds / best_time(critedge.nx.critical_cut, graph, budget, **options)
        print(f"{name}: {plan!r}, optimal: {plan.optimal}, {ratio:.0f}x one worst cut")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for chosen in sys.argv[1:] or ("peers", "speed"):
        globals()[chosen]()
