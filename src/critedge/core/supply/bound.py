"""The budget as a price per unit of weight, which turns the problem into a max-flow.

Send demand towards spare supply, with at most ``price * weight`` on each edge. A set of nodes is
short by no more than what could not be sent plus what crosses its border. So any such flow gives
a bound, and at the best price its minimum cuts lie on either side of the budget.
"""

import math
from fractions import Fraction

import numpy as np

from critedge.core.flows.flow import Flow
from critedge.core.flows.preflow import settle, unsent
from critedge.core.model.exact import total
from critedge.core.model.problem import Problem
from critedge.core.runtime.run import Run
from critedge.core.runtime.steps import StepCounter
from critedge.core.structures.arrays import IndexArray
from critedge.core.supply.sides import Sides

# Masses are scaled to add up to this many bits, and rounded up.
_MASS_BITS = 58
_MOST_FLOWS = 40
# Floats round a capacity, and cannot tell a cut from a line, by less than this share.
_ROUNDING = 1e-12
_FLOW_SETUP_PASSES = 3


class Relaxation:
    """Prices are in the graph's masses per unit of weight."""

    def __init__(self, problem: Problem) -> None:
        reduction, self.problem = problem.reduction, problem
        self.graph, self.twin = reduction.graph, reduction.graph.twins()
        sizes = problem.network.measure.sizes(reduction.loads)
        shift = _MASS_BITS - total(abs(sizes)).bit_length()
        self.masses = (sizes << shift if shift > 0 else -(-sizes >> -shift)).astype(np.int64)
        self.unit = Fraction(2) ** -shift
        self.most_unserved = total(np.maximum(sizes, 0))

    def solve(
        self, price: float, counter: StepCounter, cells: IndexArray | None = None
    ) -> tuple[Sides, int]:
        """The best sides at a price, and the units that stay unsent.

        With `cells`, each is solved as if all the others were served.
        """
        graph, per_weight = self.graph, price * float(self.problem.reduction.scale / self.unit)
        capacity = np.minimum(per_weight * np.asarray(graph.weight), 2.0**_MASS_BITS)
        excess = self.masses.copy()
        if cells is not None:
            capacity *= cells[np.asarray(graph.head)] == cells.repeat(np.diff(graph.start))
            excess -= np.minimum(per_weight * graph.crossings(cells), 2.0**_MASS_BITS).astype(
                np.int64
            )
        flow = Flow(graph.start, graph.head, self.twin, capacity.astype(np.int64), counter)
        np.asarray(flow.excess)[:] = excess
        labels = settle(flow)
        counter.spend(_FLOW_SETUP_PASSES * graph.size)
        return Sides.of(graph, labels), unsent(flow)

    def bracket(self, counter: StepCounter) -> tuple[float, list[Sides]]:
        """The best price, by Newton's method, and the sides met. It lowers `most_unserved`."""
        graph, limit = self.graph, self.problem.limit
        within = Sides.uncut(graph)
        beyond = Sides.of(graph, (np.asarray(graph.mass) > 0).astype(np.int32))
        price, met = beyond.unserved / max(beyond.cut, 1), [beyond]
        while beyond.cut > limit and len(met) <= _MOST_FLOWS and not counter.expired:
            if within.unserved >= beyond.unserved:  # the budget does all that can be done
                break
            price = (beyond.unserved - within.unserved) / (beyond.cut - within.cut)
            found, left = self.solve(price, counter)
            crossing = Fraction(price * (1 + _ROUNDING)) * self.problem.reduction.scale * limit
            self.most_unserved = min(self.most_unserved, math.floor(left * self.unit + crossing))
            met.append(found)
            gain = found.unserved - within.unserved - price * (found.cut - within.cut)
            if gain <= _ROUNDING * beyond.unserved or not within.cut < found.cut < beyond.cut:
                break
            within, beyond = (found, beyond) if found.cut <= limit else (within, found)
        return price, met


def flow_bound(problem: Problem, run: Run, bound: int, reached: int) -> int:
    """A bound on the demand served that is at least `bound`."""
    if bound < reached and problem.reduction.graph.arc_count:
        relaxation = Relaxation(problem)
        relaxation.bracket(run.counter())
        bound = max(bound, total(problem.reduction.loads[:, 0]) - relaxation.most_unserved)
    return min(bound, reached)
