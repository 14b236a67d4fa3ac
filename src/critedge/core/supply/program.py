"""The integer program: 0/1 variables for what fails and for the nodes that are short."""

import numpy as np
from scipy import sparse

from critedge.core.mip.formulation import (
    MOST_DEMAND,
    SOLVER_ERROR,
    TIE_BREAK,
    Program,
    deficit_bound,
)
from critedge.core.mip.highs import solve_milp
from critedge.core.runtime.run import Run
from critedge.core.structures.arrays import IndexArray, Mask, indices_of
from critedge.core.supply.targets import Targets


class SupplyProgram(Program):
    """An arc that leaves the short nodes is either shut, or its capacity comes off the deficit.

    A variable for each arc of finite capacity says the latter. An answer has a flag for each of
    `elements`. The targets must not split their nodes.
    """

    def __init__(self, targets: Targets) -> None:
        self.targets, self.elements = targets, np.unique(targets.element)
        self.limited = indices_of(
            (targets.exact_capacity > 0) & (targets.exact_capacity < targets.measure.infinite)
        )
        nodes, problem, arcs = targets.node_count, targets.problem, targets.arcs
        super().__init__(problem, problem.units[self.elements], nodes + len(self.limited))
        every, first = np.arange(len(targets.exact_capacity)), len(self.elements)
        terms = (
            (targets.shut_arcs, self.elements.searchsorted(targets.owners), 1.0),
            (every, first + arcs.tail, -1.0),
            (every, first + arcs.head, 1.0),
            (self.limited, first + nodes + np.arange(len(self.limited)), 1.0),
        )
        rows, columns, values = np.hstack([np.broadcast_arrays(*term) for term in terms])
        matrix = sparse.csr_array(
            (values, (rows.astype(int), columns.astype(int))), (len(every), len(self.row()))
        )
        self.rows.append((matrix[targets.exact_capacity > 0], 0, np.inf))

    def failing(self, answer: IndexArray) -> Mask:
        return answer > 0

    def removal(self, answer: IndexArray) -> IndexArray:
        return np.union1d(self.elements[answer > 0], self.targets.gone)

    def rank(self, answer: IndexArray) -> tuple[int, int]:
        removed = self.removal(answer)
        return self.problem.network.connectivity(removed), int(self.problem.units[removed].sum())

    def solve(self, known: IndexArray, run: Run) -> tuple[IndexArray | None, int, bool]:
        targets, demand = self.targets, self.targets.measure.demand
        # One step of the objective is one unit where that is exact, or else as fine as can be.
        step, (left, cost) = -(-demand // MOST_DEMAND) or 1, self.rank(known)
        lead = TIE_BREAK * (cost - 0.5) / (self.problem.limit + 1)
        if step > 1:
            lead = TIE_BREAK + 2 * SOLVER_ERROR
            self.exclude_no_better(known)
        losses = np.r_[-targets.exact_mass, targets.exact_capacity[self.limited]] / step
        is_node = np.arange(self.other_count) < targets.node_count
        arguments = {
            "c": self.row(TIE_BREAK * self.spending, losses.astype(np.float64)),
            "integrality": self.row(1, is_node),
            "bounds": (0, 1),
            "constraints": self.rows,
        }
        outcome = solve_milp(arguments, (left - demand) / step + lead, run)
        bound = 0 if (deficit := deficit_bound(outcome, step)) is None else demand - deficit
        if outcome.values is None:
            return None, bound, outcome.is_finished
        found = outcome.values[: len(self.elements)] > 0.5
        return found.astype(np.int32), bound, outcome.is_finished

    def exclude_no_better(self, answer: IndexArray) -> None:
        """To do better, a set must gain demand, lose supply, or lose an arc that serves it."""
        targets, removed = self.targets, self.removal(answer)
        is_short = targets.measure.short_in_model(self.problem.network.remains(removed))
        region = targets.region(is_short, removed)
        gains, losses = (targets.exact_mass > 0) & ~region, (targets.exact_mass < 0) & region
        serving = np.setdiff1d(
            targets.arcs.leaving(region), targets.shut_arcs[targets.rows_of(removed)]
        )
        serves = np.isin(self.limited, serving)
        changes = np.r_[1.0 * gains - losses, -1.0 * serves]
        self.rows.append((self.row(others=changes), 1 - losses.sum() - serves.sum(), np.inf))
