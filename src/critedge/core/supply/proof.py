"""The integer program: a 0/1 variable per node that says it is short, and one per edge."""

import numpy as np
from scipy import sparse

from critedge.core.errors import InputError
from critedge.core.mip.formulation import (
    MOST_DEMAND,
    SOLVER_ERROR,
    TIE_BREAK,
    CutProgram,
    lack_bound,
    solve_program,
)
from critedge.core.mip.highs import solve_milp
from critedge.core.model.exact import total
from critedge.core.model.problem import Answer, Problem
from critedge.core.runtime.run import Run
from critedge.core.structures.arrays import IndexArray
from critedge.core.supply.bound import flow_bound
from critedge.core.supply.search import search_supply
from critedge.core.supply.sides import Sides

_MOST_EDGES = 200_000
# Shares of the time that is left when each stage begins.
_SEARCH_SHARE, _BOUND_SHARE = 0.25, 0.25


def prove_supply(problem: Problem, run: Run, bound: int) -> Answer:
    graph = problem.reduction.graph
    if graph.arc_count > 2 * _MOST_EDGES and not run.expired():
        raise InputError(
            f"the network is too large for method='exact': it reduces to {graph.arc_count // 2:,} "
            f"edges, and the limit is {_MOST_EDGES:,}. Use method='auto' with certify=True"
        )
    labels = search_supply(problem, run.portion(_SEARCH_SHARE))[0]
    reached = problem.connectivity(labels)
    bound = flow_bound(problem, run.portion(_BOUND_SHARE), bound, reached)
    if graph.arc_count and (bound < reached or not problem.fits(problem.edges_between(labels))):
        labels, proven = solve_program(_SupplyProgram(problem), labels, run)
        bound = max(bound, proven)
    return Answer(problem.edges_between(labels), min(bound, problem.connectivity(labels)))


class _SupplyProgram(CutProgram):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, problem.reduction.graph.node_count)
        edges, nodes = len(self.tails), self.graph.node_count
        ends = np.r_[self.tails, self.heads]
        signs, rows = np.repeat([1.0, -1.0], edges), np.tile(np.arange(edges), 2)
        across = sparse.csr_array((signs, (rows, ends)), shape=(edges, nodes))
        own = sparse.eye_array(edges)
        self.rows.append((sparse.block_array([[own, across], [own, -across]]).tocsr(), 0, np.inf))
        self.sizes = problem.network.measure.sizes(problem.reduction.loads)

    def solve(self, known: IndexArray, run: Run) -> tuple[IndexArray | None, int, bool]:
        problem, sides = self.problem, Sides.of(self.graph, known)
        # One step of the objective is one unit where that is exact, or else as fine as can be.
        demand, most = total(problem.reduction.loads[:, 0]), total(np.maximum(self.sizes, 0))
        step = -(-most // MOST_DEMAND) or 1
        lead = TIE_BREAK * (sides.cut - 0.5) / (problem.limit + 1)
        if step > 1:
            lead = TIE_BREAK + 2 * SOLVER_ERROR
            self.exclude_no_better(known)
        # No set that is short holds a node with more to spare than all the demand.
        gains = (np.maximum(self.sizes, -most - step) / step).astype(np.float64)
        arguments = {
            "c": self.row(TIE_BREAK * self.spending, -gains),
            "integrality": self.row(others=1),
            "bounds": (0, 1),
            "constraints": self.rows,
        }
        outcome = solve_milp(arguments, (problem.connectivity(known) - demand) / step + lead, run)
        bound = 0 if (lack := lack_bound(outcome, step)) is None else demand - lack
        if outcome.values is None:
            return None, bound, outcome.is_finished
        labels = (outcome.values[len(self.tails) :] > 0.5).astype(np.int32)
        return labels, bound, outcome.is_finished

    def exclude_no_better(self, labels: IndexArray) -> None:
        """To do better, a set must gain a node that lacks supply, or lose one that spares some."""
        gains, losses = (self.sizes > 0) & (labels == 0), (self.sizes < 0) & (labels == 1)
        self.rows.append((self.row(others=1.0 * gains - losses), 1 - losses.sum(), np.inf))
