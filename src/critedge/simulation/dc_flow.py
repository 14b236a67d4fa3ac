"""The least load that must be shed in a DC power flow, as a linear program."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from critedge.core.errors import require
from critedge.core.model.host import Host
from critedge.core.runtime.run import Run
from critedge.core.structures.arrays import Array, RealArray
from critedge.io.models.physics import Reactances
from critedge.simulation.simulator import Simulator, State

# A warm start takes about as long as this many steps of EPANET on as many links.
_STEPS = 8


class DcFlow(Simulator):
    """The variables are each link's flow, and each bus's load, output and angle.

    A row for each bus balances them, and one for each link ties its flow to the angles.
    """

    description = "in a DC power flow, with the least load shed"
    precision = 1e-7

    def __init__(self, host: Host[Any], physics: Reactances, run: Run) -> None:
        self._library, self._run = require("highspy", "power"), run
        self._links, self._buses = len(host.tails), len(host.nodes)
        self.work = _STEPS * self._links * max(1, self._links / 1000)
        self._is_tied = np.array([value is not None for value in physics.values], bool)
        self._bounds = _bounds(host)
        self._highs = self._library.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("threads", 1)
        self._program = self._formulated(host, np.array([v or 0.0 for v in physics.values]))
        self._highs.passModel(self._program)
        self._highs.run()
        self._basis = self._highs.getBasis()

    def _formulated(self, host: Host[Any], reactances: RealArray) -> Any:
        links, buses = self._links, self._buses
        identity = sparse.eye_array(buses, format="csr")
        incidence = identity[host.tails] - identity[host.heads]
        # Only their ratios matter, and HiGHS does best with numbers near 1.
        typical = np.median(abs(reactances[reactances != 0])) if reactances.any() else 1
        rows = [
            [incidence.T, identity, -identity, None],
            [sparse.diags_array(reactances / typical), None, None, -incidence],
        ]
        matrix, program = sparse.block_array(rows, format="csc"), self._library.HighsLp()
        matrix.eliminate_zeros()
        program.num_row_, program.num_col_ = matrix.shape
        program.col_cost_ = np.repeat([0.0, -1.0, 0.0], [links, buses, 2 * buses])
        program.col_lower_, program.col_upper_ = self._bounds
        slack = np.r_[np.zeros(buses), np.where(self._is_tied, 0, np.inf)]
        program.row_lower_, program.row_upper_ = -slack, slack
        columns = program.a_matrix_
        columns.start_, columns.index_, columns.value_ = matrix.indptr, matrix.indices, matrix.data
        return program

    def forget(self) -> None:
        self._highs.passModel(self._program)
        self._highs.setBasis(self._basis)

    def run(self, links: Sequence[int], nodes: Sequence[int]) -> State | None:
        highs, failed = self._highs, np.array(links, np.int32)
        columns = np.r_[failed, self._links + np.array(nodes, int)].astype(np.int32)
        rows = (self._buses + failed[self._is_tied[failed]]).tolist()
        highs.changeColsBounds(len(columns), columns, *np.zeros((2, len(columns))))
        for row in rows:
            highs.changeRowBounds(row, -np.inf, np.inf)
        try:
            return self._solved()
        finally:
            highs.changeColsBounds(len(columns), columns, *self._bounds[:, columns])
            for row in rows:
                highs.changeRowBounds(row, 0, 0)

    def explain_shortage(self, intact: State) -> str:
        return "check the generators' limits and the branches' ratings"

    def _solved(self) -> State | None:
        """A warm start that goes astray is given up for a cold one."""
        for _ in "warm", "cold":
            self._highs.run()
            if self._highs.getModelStatus() == self._library.HighsModelStatus.kOptimal:
                values = np.array(self._highs.getSolution().col_value)
                loads = slice(self._links, self._links + self._buses)
                return State(self._bounds[1, loads], values[loads], abs(values[: self._links]))
            self._highs.clearSolver()
        return None


def _bounds(host: Host[Any]) -> Array:
    """The least and the most of each variable."""
    count, free = len(host.tails), np.full(len(host.nodes), np.inf)
    given = [None] * count if host.capacities is None else host.capacities
    forth, back = np.array([[np.inf if each is None else each for each in given]] * 2, float)
    for link, node in enumerate(() if host.upstream is None else host.upstream):
        if node is not None:
            (back if host.find_node(node)[0] == host.tails[link] else forth)[link] = 0
    demand, supply = np.array(host.node_weights, float), np.array(host.supply, float)
    return np.array(
        [np.r_[-back, np.zeros(2 * len(free)), -free], np.r_[forth, demand, supply, free]]
    )
