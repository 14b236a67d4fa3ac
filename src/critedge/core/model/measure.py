"""What counts: the one home of the measure of damage.

Each node carries a row of *loads*, which add up within a component, and a measure says what
connectivity the components hold. It counts exactly, in whole multiples of its `unit`, so that
answers and bounds compare without rounding.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from critedge.core.model.exact import (
    as_floats,
    common_multiples,
    narrowed,
    round_down,
    total,
    total_of_squares,
)
from critedge.core.model.remains import Remains
from critedge.core.structures.arrays import (
    Array,
    IndexArray,
    Mask,
    RealArray,
    indices_of,
    sum_by_group,
)
from critedge.core.structures.graph import pairs_by_part


def share_lost(connectivity: float, initial: float) -> float:
    return max(0.0, (initial - connectivity) / initial) if initial else 0.0


@dataclass(frozen=True)
class Shortage:
    """The least set of nodes that lacks as much supply as any set does."""

    nodes: Mask
    #: Each such node's demand, less its supply and what can flow to it from outside the set.
    lack: Array
    #: The surviving edges at its border.
    bottlenecks: IndexArray


class Measure(ABC):
    #: What results call it, and what picks its engine.
    name: ClassVar[str]
    kind: ClassVar[str]
    #: Connectivity grows as this power of the loads.
    degree: ClassVar[int]

    def __init__(self, *columns: Array) -> None:
        """`columns` are checked weights: ``uint64`` if whole, and ``float64`` otherwise."""
        self.is_whole = all(column.dtype == np.uint64 for column in columns)
        #: One row per node, in whole multiples of one amount, the `grain`.
        self.loads, self.grain = common_multiples(columns)
        self.unit = self.grain**self.degree

    @cached_property
    def real_loads(self) -> RealArray:
        """The loads in the user's units, for estimates."""
        floats, scale = as_floats(self.loads)
        return floats * float(scale * self.grain)

    def interchangeable(self) -> IndexArray:
        """Nodes that can be merged into one without changing what any removal does."""
        return np.empty(0, np.int32)

    def keeping(self, kept: Mask, tails: IndexArray, heads: IndexArray) -> Self:
        """The measure, in the same units, once only these edges with these ends are left."""
        return self

    def sources(self) -> IndexArray:
        """The nodes that have any supply."""
        return np.nonzero(self.loads[:, 1:])[0].astype(np.int32)

    def left_in(self, remains: Remains) -> int:
        """The connectivity, in units."""
        return self.held_by(self.part_loads(remains))

    def shortage(self, remains: Remains) -> Shortage | None:
        """Where demand goes unserved, if that is what counts."""
        return None

    def part_loads(self, remains: Remains) -> Array:
        """The loads of each component. A failed node keeps only the first: weight, or demand."""
        labels = remains.labels
        parts = sum_by_group(labels, self.loads, labels.max(initial=-1) + 1)
        parts[labels[remains.failed], 1:] = 0
        return parts

    def amount(self, units: int) -> float:
        """A connectivity as it is reported. Floats round down, so that a bound stays one."""
        return int(units * self.unit) if self.is_whole else round_down(units * self.unit)

    @abstractmethod
    def held_by(self, parts: Array) -> int:
        """The connectivity, in units, of components that have these loads and hold all nodes."""

    @abstractmethod
    def sizes(self, loads: Array) -> Array:
        """The one number per row that kernels work on: `Graph.mass`."""

    @abstractmethod
    def alone(self, loads: Array) -> Array:
        """The connectivity that each node holds by itself."""

    @abstractmethod
    def merging(self, parts: RealArray, labels: IndexArray) -> RealArray:
        """For each label, the connectivity gained by joining the components that share it."""

    @abstractmethod
    def most_parted(self, ones: RealArray, others: RealArray) -> RealArray:
        """The most that is lost by parting any nodes of two sets, whose sizes add up to these."""

    @abstractmethod
    def cut_off(self, pieces: Array, counts: Sequence[int]) -> int | None:
        """Which piece of one component is the region of a weak spot, if they make one.

        `pieces` holds their loads, and `counts` their numbers of nodes.
        """


class Pairs(Measure):
    """Ordered pairs of connected nodes, each counted as the product of its ends' weights."""

    name, kind, degree = "pairs", "pairs", 2

    @cached_property
    def own_squares(self) -> int:
        """What squaring a component's weight counts beyond its pairs."""
        return total_of_squares(self.loads)

    def held_by(self, parts: Array) -> int:
        return total_of_squares(parts) - self.own_squares

    def sizes(self, loads: Array) -> Array:
        return loads[:, 0]

    def alone(self, loads: Array) -> Array:
        return 0 * loads[:, 0]

    def merging(self, parts: RealArray, labels: IndexArray) -> RealArray:
        return pairs_by_part(labels, parts[:, 0].copy())

    def most_parted(self, ones: RealArray, others: RealArray) -> RealArray:
        return 2 * ones * others

    def cut_off(self, pieces: Array, counts: Sequence[int]) -> int | None:
        if len(pieces) != 2:
            return None
        return int((pieces[1, 0], counts[1]) < (pieces[0, 0], counts[0]))


class Supply(Measure):
    """The demand that is served: in each component, the lesser of its demand and its supply."""

    name, kind, degree = "supply", "supply", 1

    def __init__(self, demand: Array, supply: Array, is_unlimited: Mask) -> None:
        super().__init__(demand, supply)
        self.demand = total(self.loads[:, 0])
        # Any supply above all the demand is as good as unlimited.
        self.plenty = self.demand + 1
        loads = narrowed(self.loads, self.plenty * len(demand))
        loads[:, 1] = np.minimum(loads[:, 1], self.plenty)
        loads[is_unlimited, 1] = self.plenty
        self.loads = narrowed(loads)

    def interchangeable(self) -> IndexArray:
        return indices_of(self.loads[:, 1] == self.plenty)

    def shortage(self, remains: Remains) -> Shortage:
        is_short = (self.sizes(self.part_loads(remains)) > 0)[remains.labels]
        return Shortage(is_short, self.balances(remains) * is_short, np.empty(0, np.int32))

    def balances(self, remains: Remains) -> Array:
        """Each node's demand less the supply that it still has."""
        balances = self.sizes(self.loads)
        balances[remains.failed] = self.loads[remains.failed, 0]
        return balances

    def held_by(self, parts: Array) -> int:
        return total(parts.min(axis=1))

    def sizes(self, loads: Array) -> Array:
        """Demand less supply."""
        return np.maximum(loads[:, 0] - loads[:, 1], -self.plenty)

    def alone(self, loads: Array) -> Array:
        return loads.min(axis=1)

    def merging(self, parts: RealArray, labels: IndexArray) -> RealArray:
        sizes = parts[:, 0] - parts[:, 1]
        lacking, spare = (np.bincount(labels, np.maximum(side, 0)) for side in (sizes, -sizes))
        return np.minimum(lacking, spare)

    def most_parted(self, ones: RealArray, others: RealArray) -> RealArray:
        return np.minimum(ones, others)

    def cut_off(self, pieces: Array, counts: Sequence[int]) -> int | None:
        lacking = indices_of(self.sizes(pieces) >= 0)
        return int(lacking[0]) if len(lacking) == 1 else None
