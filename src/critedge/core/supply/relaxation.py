"""The Lagrangian relaxation of `pricing`, on the reduced graph of the multilevel search."""

import math
from fractions import Fraction

import numpy as np

from critedge.core.flows.flow import Flow
from critedge.core.flows.preflow import settle, unsent
from critedge.core.model.exact import total
from critedge.core.model.problem import Problem
from critedge.core.runtime.steps import StepCounter
from critedge.core.structures.arrays import IndexArray
from critedge.core.supply.pricing import Cut, best_price, price_of_budget
from critedge.core.supply.sides import Sides

# Masses are scaled to add up to this many bits, and rounded up.
_MASS_BITS = 58
_FLOW_SETUP_PASSES = 3


class Relaxation:
    """Prices are in the graph's masses per unit of weight."""

    def __init__(self, problem: Problem) -> None:
        reduction, self.problem = problem.reduction, problem
        self.graph, self.twin = reduction.graph, reduction.graph.twins()
        sizes = problem.measure.sizes(reduction.loads)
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
        """The best price, and the sides that were met. It lowers `most_unserved`."""
        graph, limit = self.graph, self.problem.limit

        def as_cut(sides: Sides) -> Cut[Sides]:
            return Cut(sides, sides.cut, sides.unserved)

        def solve(price: float) -> Cut[Sides]:
            found, left = self.solve(price, counter)
            crossing = price_of_budget(price, limit) * self.problem.reduction.scale
            self.most_unserved = min(self.most_unserved, math.floor(left * self.unit + crossing))
            return as_cut(found)

        beyond = Sides.of(graph, (np.asarray(graph.mass) > 0).astype(np.int32))
        return best_price(solve, as_cut(Sides.uncut(graph)), as_cut(beyond), limit, counter)
