"""The exact method beside a plain integer program, and how close the certified bound comes."""

import itertools
import statistics
import sys

import numpy as np
from networks import BUDGET_SHARES, SUITE, Network
from peers import timed
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

import critedge

PLAIN_SECONDS, PROOF_SECONDS = 40, 20
PUBLIC = (
    "germany50",
    "zib54",
    "Net3",
    "case118",
    "TataNld",
    "case300",
    "ky4",
    "case2383wp",
    "Net6",
    "case9241pegase",
)


def plain_model(network: Network, budget: int) -> bool:
    """Whether HiGHS proves the textbook model, with a variable per pair, in time."""
    edges = len(network.edges)
    pair = {}
    for column, (one, other) in enumerate(itertools.combinations(range(network.size), 2), edges):
        pair[one, other] = pair[other, one] = column
    rows, lower = [], []
    for edge, (tail, head, _) in enumerate(network.edges.tolist()):
        rows.append({edge: 1, pair[tail, head]: 1})
        lower.append(1)
        for source in set(range(network.size)) - {tail, head}:
            for sign in (1, -1):
                rows.append({edge: 1, pair[source, tail]: sign, pair[source, head]: -sign})
                lower.append(0)
    entries = [(index, *entry) for index, row in enumerate(rows) for entry in row.items()]
    row_of, column_of, values = np.array(entries, np.int32).T
    matrix = sparse.coo_array((values, (row_of, column_of)))
    is_edge = np.arange(matrix.shape[1]) < edges
    spending = np.r_[network.edges[:, 2], np.zeros(len(pair) // 2)]
    constraints = [LinearConstraint(matrix.tocsr(), lower), LinearConstraint(spending, ub=budget)]
    options = {"time_limit": PLAIN_SECONDS, "mip_rel_gap": 0}
    arguments = {"integrality": is_edge, "bounds": (0, 1), "constraints": constraints}
    return milp(2.0 * ~is_edge, **arguments, options=options).status == 0


def exact() -> None:
    ours = theirs = 0.0
    for name in ("zib54", "germany50", "Net3"):
        network = SUITE[name]()
        for budget in map(network.budget, (0.03, 0.1, 0.25)):
            cut, seconds = timed(
                critedge.igraph.critical_cut, network.to_igraph(), budget, method="exact"
            )
            proven, plain_seconds = timed(plain_model, network, budget)
            print(f"{name} c={budget}: optimal {cut.optimal}; plain model {proven}", flush=True)
            ours, theirs = ours + proven * seconds, theirs + proven * plain_seconds
    print(f"exact is {theirs / ours:.1f}x faster where the plain model finishes")


def bounds() -> None:
    ratios: dict[str, list[float]] = {"up to 1,000 nodes": [], "1,001 to 10,000 nodes": []}
    for name, load in SUITE.items():
        if (network := load()).size > 10_000:
            continue
        for budget in map(network.budget, BUDGET_SHARES):
            cut = critedge.igraph.critical_cut(network.to_igraph(), budget, certify=True)
            ratio = cut.lower_bound / cut.connectivity
            list(ratios.values())[network.size > 1000].append(ratio)
            print(f"{name} c={budget}: {ratio:.2f}", flush=True)
    for sizes, values in ratios.items():
        median = statistics.median(values)
        print(f"{sizes}: bound over answer, median {median:.2f}, least {min(values):.2f}")


def optima() -> None:
    """With every link of weight 1, as rows of the table in docs/benchmarks.rst."""
    for name in PUBLIC:
        graph, cells = SUITE[name]().to_igraph(), []
        for budget in range(4, 9):
            options = {"weights": None, "method": "exact", "time_limit": PROOF_SECONDS}
            cut = critedge.igraph.critical_cut(graph, budget, **options)
            if not cut.optimal:
                break
            cells.append(f'"{cut.connectivity:,}"')
        print(name, f'"{graph.vcount():,}"', *cells, sep=", ", flush=True)


if __name__ == "__main__":
    for chosen in sys.argv[1:] or ("optima", "exact", "bounds"):
        {"optima": optima, "exact": exact, "bounds": bounds}[chosen]()
