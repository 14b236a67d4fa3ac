"""The integer program: a 0/1 variable per edge, and one per pair that says it stays connected."""

import numpy as np
from scipy import sparse

from critedge.core.mip.formulation import SOLVER_ERROR, TIE_BREAK, CutProgram
from critedge.core.mip.highs import solve_milp
from critedge.core.model.problem import Problem
from critedge.core.pairs.bound import proven_connectivity
from critedge.core.pairs.partition import Partition
from critedge.core.runtime.run import Run
from critedge.core.structures.arrays import IndexArray, RealArray
from critedge.core.structures.graph import Graph, connect

#: The largest model that is built, in nodes times edges, which is about its number of rows.
MOST_ROWS = 300_000
# HiGHS works to 1e-6 absolutely, so the known answer is scaled to this objective at most.
_MOST_OBJECTIVE = 1e6


def row_count(graph: Graph) -> int:
    return graph.node_count * graph.arc_count // 2


class PairsProgram(CutProgram):
    def __init__(self, problem: Problem) -> None:
        self.low, self.high = np.triu_indices(problem.reduction.graph.node_count, 1)
        super().__init__(problem, len(self.low))
        self.rows.insert(0, (*_connection_rows(self.graph), np.inf))

    def solve(self, known: IndexArray, run: Run) -> tuple[IndexArray | None, int, bool]:
        problem, best = self.problem, Partition.of(self.graph, known)
        # One step of the objective is two ordered pairs where that is exact, and else as fine as
        # HiGHS can resolve. The cutoff lies `lead` above the known answer's pairs: just below its
        # tie-break in the first case, and clear of all tolerances in the second.
        step = best.pairs / _MOST_OBJECTIVE or 1.0
        if problem.reduction.scale == 1 and step <= 2:
            step, lead = 2.0, TIE_BREAK * (best.cut - 0.5) / (problem.limit + 1)
        else:
            lead = TIE_BREAK + 2 * SOLVER_ERROR
            self.exclude_no_better(best.labels)
        cutoff, mass = best.pairs / step + lead, np.asarray(self.graph.mass)
        # A pair that alone is past the cutoff need weigh no more.
        pairs = np.minimum(2 * mass[self.low] * mass[self.high], step * (2 * cutoff + 2)) / step
        arguments = {
            "c": self.row(TIE_BREAK * self.spending, pairs),
            "integrality": self.row(failures=1),
            "bounds": (0, 1),
            "constraints": self.rows,
        }
        outcome = solve_milp(arguments, cutoff, run)
        bound = proven_connectivity(problem, (outcome.bound - TIE_BREAK - SOLVER_ERROR) * step)
        if outcome.values is None:
            return None, bound, outcome.is_finished
        kept = outcome.values[: len(self.tails)] < 0.5
        labels = connect(self.graph.node_count, self.tails[kept], self.heads[kept])
        return labels, bound, outcome.is_finished

    def exclude_no_better(self, labels: IndexArray) -> None:
        """To do better, an answer must part some pair that this one leaves connected."""
        counts = self.problem.reduction.loads[:, 0] > 0
        joined = (labels[self.low] == labels[self.high]) & counts[self.low] & counts[self.high]
        self.rows.append((self.row(others=joined), -np.inf, joined.sum() - 1))


def _connection_rows(graph: Graph) -> tuple[sparse.csr_array, RealArray]:
    """The rows ``matrix @ variables >= lower``.

    Variables are the edges of `Graph.edges`, then the pairs. The ends of an edge that stays are
    connected; and if ``i`` reaches ``k``, it reaches ``k``'s neighbour ``j`` unless their edge
    fails. Each pair takes those rows at its end with fewer edges, which is enough.
    """
    nodes, (tails, heads, _) = graph.node_count, graph.edges()
    edges, (low, high) = len(tails), np.triu_indices(nodes, 1)
    pair = np.full((nodes, nodes), -1)
    pair[low, high] = pair[high, low] = edges + np.arange(len(low))
    rank = np.argsort(np.argsort(np.diff(graph.start), kind="stable"))
    near, far, edge = np.r_[tails, heads], np.r_[heads, tails], np.tile(np.arange(edges), 2)
    source, arc = np.nonzero(rank[:, None] > rank[far])
    direct = source == near[arc]
    rows = np.arange(len(arc))
    columns = np.r_[edge[arc], pair[source, far[arc]], pair[source, near[arc]][~direct]]
    values = np.r_[np.ones(2 * len(arc)), -np.ones((~direct).sum())]
    shape = len(arc), edges + len(low)
    matrix = sparse.csr_array((values, (np.r_[rows, rows, rows[~direct]], columns)), shape=shape)
    return matrix, direct.astype(float)
