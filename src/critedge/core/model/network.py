"""A checked network in canonical order, and the exact measures of a removal.

A removal is an array of *elements*: the things that can fail. Edges are numbered first. Where
nodes or groups can fail too, the nodes follow, and then the groups.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from critedge.core.model.exact import total
from critedge.core.model.limits import Limits
from critedge.core.model.measure import Measure
from critedge.core.model.remains import Remains
from critedge.core.structures.arrays import Array, IndexArray, Mask, indices_of


def add_up(weights: Array) -> float:
    """The sum of checked weights: exact if they are whole, else correctly rounded."""
    return total(weights) if weights.dtype == np.uint64 else math.fsum(weights.tolist())


@dataclass(frozen=True)
class Groups:
    """Shared risks. Edge ``edges[i]`` belongs to the group ``names[owners[i]]``."""

    names: tuple[Any, ...] = ()
    owners: IndexArray = field(default_factory=lambda: np.empty(0, np.int32))
    edges: IndexArray = field(default_factory=lambda: np.empty(0, np.int32))


@dataclass(frozen=True)
class Network:
    """Edges sorted by their ends and weight, so that the host's edge order cannot matter.

    Each element has a weight: ``uint64`` when all are whole, and ``float64`` otherwise.
    Loops are gone. An infinite weight is stored as 0, on an element that is not `breakable`.
    """

    tails: IndexArray
    heads: IndexArray
    weights: Array
    breakable: Mask
    measure: Measure
    #: Where each edge stands in the host's edge list.
    origin: IndexArray
    #: The total finite weight, loops included: what a percentage budget refers to.
    total_weight: float
    #: The share by which a weight may be off, given the type that it came in.
    precision: float
    groups: Groups = field(default_factory=Groups)
    #: None if every edge carries any amount either way.
    limits: Limits | None = None

    @property
    def node_count(self) -> int:
        return len(self.measure.loads)

    @property
    def first_node(self) -> int:
        return len(self.tails)

    @property
    def first_group(self) -> int:
        return len(self.tails) + self.node_count

    @property
    def has_only_edges(self) -> bool:
        return len(self.weights) == len(self.tails)

    @cached_property
    def initial_connectivity(self) -> int:
        return self.connectivity()

    def protecting(self, elements: Array) -> Self:
        """The same network with `elements` made unbreakable."""
        breakable = self.breakable.copy()
        breakable[elements] = False
        return replace(self, breakable=breakable).with_groups_weighed()

    def with_groups_weighed(self) -> Self:
        """A group weighs as much as its heaviest breakable edge."""
        if not self.groups.names:
            return self
        weights, breakable, first = self.weights.copy(), self.breakable.copy(), self.first_group
        at_risk = self.breakable[self.groups.edges]
        owners = first + self.groups.owners[at_risk]
        weights[first:], breakable[first:] = 0, False
        np.maximum.at(weights, owners, self.weights[self.groups.edges[at_risk]])
        breakable[owners] = True
        return replace(self, weights=weights, breakable=breakable)

    @cached_property
    def exposure(self) -> tuple[IndexArray, IndexArray]:
        """Each edge with each element whose failure loses it, as two columns."""
        edges, groups = np.arange(len(self.tails), dtype=np.int32), self.groups
        if self.has_only_edges:
            return edges, edges
        at_risk = self.breakable[groups.edges]
        ends = self.first_node + np.r_[self.tails, self.heads]
        return (
            np.r_[edges, edges, edges, groups.edges[at_risk]],
            np.r_[edges, ends, self.first_group + groups.owners[at_risk]],
        )

    def lost_edges(self, removed: IndexArray) -> IndexArray:
        if self.has_only_edges:
            return removed
        (edges, elements), is_lost = self.exposure, np.zeros(len(self.tails), bool)
        has_failed = np.zeros(len(self.weights), bool)
        has_failed[removed] = True
        is_lost[edges[has_failed[elements]]] = True
        return indices_of(is_lost)

    def nodes_among(self, removed: IndexArray) -> IndexArray:
        is_node = (removed >= self.first_node) & (removed < self.first_group)
        return removed[is_node] - np.int32(self.first_node)

    def groups_among(self, removed: IndexArray) -> IndexArray:
        return removed[removed >= self.first_group] - np.int32(self.first_group)

    def cost(self, removed: IndexArray) -> float:
        return add_up(self.weights[removed])

    def remains(self, removed: IndexArray | None = None) -> Remains:
        removed = np.empty(0, np.int32) if removed is None else removed
        kept = np.ones(len(self.tails), bool)
        kept[self.lost_edges(removed)] = False
        return Remains(self.node_count, self.tails, self.heads, kept, self.nodes_among(removed))

    def components(self, removed: IndexArray | None = None) -> IndexArray:
        return self.remains(removed).labels

    def between(self, labels: Array) -> Mask:
        """Which edges join different parts."""
        return labels[self.tails] != labels[self.heads]

    def connectivity(self, removed: IndexArray | None = None) -> int:
        """What is left of the measure, exactly, in its units."""
        return self.measure.left_in(self.remains(removed))

    def rank(self, removed: IndexArray) -> tuple[int, float]:
        """Lower is better: more damage first, then less cost."""
        return self.connectivity(removed), self.cost(removed)
