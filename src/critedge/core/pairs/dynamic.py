"""Dynamic programming over an elimination order: exact on graphs of small treewidth.

Tracking every affordable weight would take far too many states, so the budget first enters the
objective through a Lagrange multiplier. That is quick and gives a lower bound. The last pass then
keeps only the states within the gap between that bound and the best answer known.

The pairs of a part grow with the square of its mass. Past a mass called the *knee*, both passes
continue that parabola as its tangent, so that states need not tell heavy parts apart. That
undercounts, so the bound holds; and an optimum with no part past the knee is the true one.
"""

import math
import sys
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from critedge.core.model.exact import FLOAT_BITS, ROUNDING
from critedge.core.model.problem import Problem
from critedge.core.pairs.partition import Partition
from critedge.core.pairs.scopes import partitions, restriction
from critedge.core.pairs.states import GaveUp, Pruning, StateTable, TableBuilder
from critedge.core.pairs.tuning import EXACT
from critedge.core.runtime.steps import StepCounter
from critedge.core.structures.arrays import Array, IndexArray
from critedge.core.structures.graph import connect

# What adding two tables costs, and following a state back through one node.
_STEP_OVERHEAD, _REBUILD_STEPS = 5000, 2000
_MOST_EXACT_PAIRS = 2.0 ** (FLOAT_BITS - 2)
_ROUNDINGS_PER_NODE = 8


@dataclass(frozen=True, eq=False)
class _Trace:
    """Where the states of a table came from: an eliminated node's own choices, or other tables."""

    sources: tuple["_Trace", ...] = ()
    parents: IndexArray | None = None
    scope: tuple[int, ...] = ()


@dataclass(frozen=True)
class _Side:
    """The table of a solved side of the graph."""

    scope: tuple[int, ...]
    table: StateTable
    trace: _Trace
    mass: float


class DynamicProgram:
    """Its methods raise GaveUp if they must. `bound` is the fewest pairs proven so far."""

    def __init__(
        self, problem: Problem, order: list[tuple[int, list[int]]], counter: StepCounter
    ) -> None:
        self.reduction, self.limit = problem.reduction, problem.limit
        self.graph = graph = problem.reduction.graph
        self.order, self.counter = order, counter
        self.total_mass = float(np.sum(graph.mass))
        tails, heads, weights = (array.tolist() for array in graph.edges())
        self.weight = dict(zip(zip(tails, heads, strict=True), weights, strict=True))
        self.position = {node: index for index, (node, _) in enumerate(order)}
        # Every value is a sum of products that are all positive, one rounding at a time.
        self.relative_error = _ROUNDINGS_PER_NODE * graph.node_count * sys.float_info.epsilon
        self.intact = Partition.uncut(graph)
        self.shattered = Partition.shattered(graph)
        self.bound = self.multiplier = self.dual_bound = self.knee = 0.0

    def solve(self, known: Partition) -> Partition:
        """The cheapest of the most damaging partitions as floats see it, given one that fits."""
        gained = self.intact.pairs - known.pairs
        self.multiplier = (
            min(EXACT.typical_elasticity * known.pairs, gained or known.pairs) / self.limit
        )
        self.knee = math.ceil(EXACT.first_knee * self._heaviest_part(known))
        while True:
            known = self._dualise(known)
            [relaxed] = self._last_pass(known, relative_error=0.0)
            if not self._raise_knee([relaxed]):
                return Partition.of(self.graph, relaxed.labels)
            known = self._better(known, relaxed)

    def contenders(self, best: Partition) -> list[Partition]:
        """After `solve`: partitions among which exact arithmetic will find the optimum."""
        if self.reduction.scale == 1 and best.pairs < _MOST_EXACT_PAIRS:
            return [best]
        if np.count_nonzero(self.graph.mass) < np.count_nonzero(self.reduction.loads):
            raise GaveUp
        while self._raise_knee(found := self._last_pass(best, self.relative_error)):
            pass
        return [Partition.of(self.graph, each.labels) for each in found]

    def _raise_knee(self, found: list[Partition]) -> bool:
        """Raise the knee if a part reaches it, and return whether one did."""
        needed = max(map(self._heaviest_part, found)) * (1 + ROUNDING)
        if needed <= self.knee:
            return False
        self.knee = math.ceil(min(EXACT.knee_growth * self.knee, needed))
        return True

    def _last_pass(self, known: Partition, relative_error: float) -> list[Partition]:
        """The affordable partition with the fewest pairs, and those that rounding could tie."""
        slack = ROUNDING * (known.pairs + self.multiplier * self.limit) or sys.float_info.min
        margin = known.pairs - self.dual_bound + slack
        pruning = Pruning(
            self.limit, known.pairs + slack, self.multiplier, margin, self.knee, relative_error
        )
        whole = self._run(pruning)
        pairs = whole.table.pairs
        self.bound = max(self.bound, pairs.min() * (1 - ROUNDING))
        states = np.lexsort((whole.table.cut, pairs))
        count = (
            np.count_nonzero(pairs <= pairs.min() * (1 + 2 * relative_error))
            if relative_error
            else 1
        )
        return [self._rebuild(whole, state) for state in states[:count].tolist()]

    def _heaviest_part(self, partition: Partition) -> float:
        return float(np.bincount(partition.labels, self.graph.mass).max())

    def _better(self, known: Partition, relaxed: Partition) -> Partition:
        return min(known, Partition.of(self.graph, relaxed.labels), key=lambda each: each.rank)

    def _dualise(self, known: Partition) -> Partition:
        """Improve the multiplier by cutting planes, and return the best partition seen."""
        under, over, multiplier = self.intact, self.shattered, self.multiplier
        self.multiplier = self.dual_bound = 0.0
        for _ in range(EXACT.most_dual_passes if over.cut > self.limit else 0):
            ceiling = (known.pairs + multiplier * known.cut) * (1 + ROUNDING)
            whole = self._run(Pruning(self.shattered.cut, ceiling, multiplier, 0.0, self.knee))
            energy = whole.table.pairs + multiplier * whole.table.cut
            found = self._rebuild(whole, int(np.lexsort((whole.table.cut, energy))[0]))
            bound = found.pairs + multiplier * (found.cut - self.limit) - ROUNDING * ceiling
            if bound > self.dual_bound:
                self.dual_bound, self.multiplier = bound, multiplier
            self.bound = max(self.bound, bound)
            if found.cut <= self.limit:
                under, known = found, self._better(known, found)
            else:
                over = found
            # No multiplier proves more than the chord between the two sides of the budget.
            multiplier = max(under.pairs - over.pairs, 0.0) / (over.cut - under.cut)
            reachable = min(under.pairs - multiplier * (self.limit - under.cut), known.pairs)
            worthwhile = (
                EXACT.worthwhile_share * (known.pairs - self.dual_bound) + 2 * ROUNDING * ceiling
            )
            if reachable - self.dual_bound <= worthwhile:
                break
        return known

    def _run(self, pruning: Pruning) -> _Side:
        """One pass over the graph. The pairs of its states are those that the knee leaves."""
        fingerprints = self._fingerprints() if pruning.relative_error else None
        waiting: dict[int, list[_Side]] = defaultdict(list)
        whole = nothing = self._own_side(None, [], fingerprints)
        for node, neighbours in self.order:
            side = self._own_side(node, neighbours, fingerprints)
            others = sorted(waiting.pop(node, [nothing]), key=lambda each: len(each.table.cut))
            for other in others:
                side = self._add(side, other, pruning, drop_first=other is others[-1])
            if neighbours:
                waiting[min(neighbours, key=self.position.__getitem__)].append(side)
            else:
                whole = self._add(whole, side, pruning, drop_first=False)
        return whole

    def _fingerprints(self) -> Array:
        """A random odd number for each distinct load, and 0 for none."""
        distinct, kind = np.unique(self.reduction.loads[:, 0], return_inverse=True)
        numbers = np.random.default_rng(0).integers(2**64, size=len(distinct), dtype=np.uint64)
        return np.where(distinct != 0, numbers | np.uint64(1), np.uint64(0))[kind]

    def _own_side(
        self, node: int | None, neighbours: list[int], fingerprints: Array | None
    ) -> _Side:
        """A node's mass and remaining edges, under each partition of it and its neighbours."""
        scope = () if node is None else (node, *neighbours)
        rows = partitions(len(scope))
        weights = [self.weight.get((min(scope[0], end), max(scope[0], end)), 0) for end in scope]
        mass = 0.0 if node is None else self.graph.mass[node]
        masses = np.zeros((len(rows), max(len(scope), 1)))
        masses[:, 0] = mass
        start = np.arange(len(rows) + 1, dtype=np.int32)
        cut = (rows != 0) @ np.array(weights, np.int64)
        marks = np.zeros((len(rows), 0 if fingerprints is None else len(scope) + 1), np.uint64)
        if fingerprints is not None and node is not None:
            marks[:, 1] = fingerprints[node]
        table = StateTable(start, masses, cut, np.zeros(len(rows)), marks)
        return _Side(scope, table, _Trace(scope=scope), mass)

    def _add(self, side: _Side, other: _Side, pruning: Pruning, *, drop_first: bool) -> _Side:
        self.counter.spend(_STEP_OVERHEAD)
        width, mass = len(side.scope), side.mass + other.mass
        dropped = 1 if drop_first else 0
        scope = side.scope[dropped:]
        outside = max(self.total_mass - mass, 0.0) + self.relative_error * self.total_mass
        table, parents = TableBuilder(
            len(scope), replace(pruning, outside=outside), self.counter
        ).add(
            side.table,
            other.table,
            restriction(width, tuple(map(side.scope.index, other.scope))),
            restriction(width, tuple(range(dropped, width))),
        )
        return _Side(scope, table, _Trace((side.trace, other.trace), parents), mass)

    def _rebuild(self, whole: _Side, final: int) -> Partition:
        """Follow a final state back to each node's choice of the neighbours that share its part."""
        if self.counter.spend(_REBUILD_STEPS * self.graph.node_count):
            raise GaveUp
        joined, stack = [], [(whole.trace, final)]
        while stack:
            trace, state = stack.pop()
            if trace.parents is not None:
                stack += zip(trace.sources, trace.parents[state].tolist(), strict=True)
                continue
            row = partitions(len(trace.scope))[state]
            joined += [(trace.scope[0], trace.scope[at]) for at in np.flatnonzero(row == 0)]
        tails, heads = np.array(joined, np.int32).T.copy()
        labels = connect(self.graph.node_count, tails, heads)
        return Partition(labels, int(whole.table.cut[final]), float(whole.table.pairs[final]))
