"""The integer program: 0/1 variables for what fails and for the nodes that are short."""

import numpy as np
from scipy import sparse

from critedge.core.limits.targets import Targets
from critedge.core.mip.formulation import MOST_DEMAND, SOLVER_ERROR, TIE_BREAK, Program, lack_bound
from critedge.core.mip.highs import solve_milp
from critedge.core.runtime.run import Run
from critedge.core.structures.arrays import IndexArray, Mask, indices_of


class LimitsProgram(Program):
    """An arc that leaves the short nodes must be shut, or else its *toll* variable must be 1.

    An answer has a flag for each of `elements`. The targets must not be gated.
    """

    def __init__(self, targets: Targets) -> None:
        self.targets, self.elements = targets, np.unique(targets.element)
        self.tolled = indices_of((targets.room > 0) & (targets.room < targets.measure.plenty))
        nodes, problem, wiring = targets.node_count, targets.problem, targets.wiring
        super().__init__(problem, problem.units[self.elements], nodes + len(self.tolled))
        arcs, first = np.arange(len(targets.room)), len(self.elements)
        terms = (
            (targets.arcs, self.elements.searchsorted(targets.owners), 1.0),
            (arcs, first + wiring.tail, -1.0),
            (arcs, first + wiring.head, 1.0),
            (self.tolled, first + nodes + np.arange(len(self.tolled)), 1.0),
        )
        rows, columns, values = np.hstack([np.broadcast_arrays(*term) for term in terms])
        matrix = sparse.csr_array(
            (values, (rows.astype(int), columns.astype(int))), (len(arcs), len(self.row()))
        )
        self.rows.append((matrix[targets.room > 0], 0, np.inf))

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
        losses = np.r_[-targets.balance, targets.room[self.tolled]] / step
        is_node = np.arange(self.other_count) < targets.node_count
        arguments = {
            "c": self.row(TIE_BREAK * self.spending, losses.astype(np.float64)),
            "integrality": self.row(1, is_node),
            "bounds": (0, 1),
            "constraints": self.rows,
        }
        outcome = solve_milp(arguments, (left - demand) / step + lead, run)
        bound = 0 if (lack := lack_bound(outcome, step)) is None else demand - lack
        if outcome.values is None:
            return None, bound, outcome.is_finished
        found = outcome.values[: len(self.elements)] > 0.5
        return found.astype(np.int32), bound, outcome.is_finished

    def exclude_no_better(self, answer: IndexArray) -> None:
        """To do better, a set must gain demand, lose supply, or be rid of a toll that this pays."""
        targets, removed = self.targets, self.removal(answer)
        is_short = targets.measure.shortage(self.problem.network.remains(removed)).nodes
        region = targets.region(is_short, removed)
        gains, losses = (targets.balance > 0) & ~region, (targets.balance < 0) & region
        paid = np.setdiff1d(targets.wiring.leaving(region), targets.arcs[targets.rows_of(removed)])
        pays = np.isin(self.tolled, paid)
        changes = np.r_[1.0 * gains - losses, -1.0 * pays]
        self.rows.append((self.row(others=changes), 1 - losses.sum() - pays.sum(), np.inf))
