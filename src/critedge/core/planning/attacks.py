"""A pool of attacks, and the defence that blunts the worst of them most."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from critedge.core.model.measure import Measure
from critedge.core.model.network import Network
from critedge.core.runtime.run import Run
from critedge.core.structures.arrays import IndexArray, Mask, RealArray, sum_by_group
from critedge.core.structures.graph import connect

_RESTARTS = 3
_NOTHING = -1
# Gains smaller than this share are rounding, and following them could go round in circles.
_LEAST_GAIN = 1e-12


@dataclass(frozen=True)
class Attack:
    """A removal, seen as the components that it leaves and the ties between them that it breaks.

    A tie is a lost edge, or what joins a failed node to its own supply.
    """

    removed: IndexArray
    #: The two components of each tie, and the elements that must all be protected to keep it.
    ends: IndexArray
    needs: IndexArray
    #: The loads of each component, and the connectivity that they hold.
    loads: RealArray
    connectivity: float
    measure: Measure

    @classmethod
    def of(cls, network: Network, removed: IndexArray) -> Self:
        labels, measure = network.components(removed), network.measure
        nodes, edges = network.nodes_among(removed), network.lost_edges(removed)
        loads = sum_by_group(labels, measure.real_loads, labels.max(initial=-1) + 1)
        supplies = loads[labels[nodes]]
        supplies[:, 0] = loads[labels[nodes], 1:] = 0
        ends = np.c_[network.tails[edges], network.heads[edges]]
        directly = np.isin(
            edges, network.lost_edges(np.setdiff1d(removed, network.first_node + nodes))
        )
        needs = np.c_[
            np.where(directly, edges, _NOTHING),
            np.where(np.isin(ends, nodes), network.first_node + ends, _NOTHING),
        ]
        own_ends = np.c_[labels[nodes], len(loads) + np.arange(len(nodes))]
        own_needs = np.c_[network.first_node + nodes, np.full((len(nodes), 2), _NOTHING)]
        return cls(
            removed,
            np.r_[labels[ends], own_ends].astype(np.int32),
            np.r_[needs, own_needs].astype(np.int32),
            np.r_[loads, supplies],
            float(measure.amount(network.connectivity(removed))),
            measure,
        )

    def outcome(self, defended: Mask) -> float:
        """The connectivity if the elements flagged survive."""
        return self._mended(defended)[0]

    def gains(self, defended: Mask) -> tuple[float, IndexArray, RealArray]:
        """The outcome, the elements that would each keep further ties, and what each would add."""
        outcome, merged, is_missing = self._mended(defended)
        is_last = is_missing & (is_missing.sum(axis=1) == 1)[:, None]
        pairs = np.unique(
            self.needs[is_last].astype(np.int64)[:, None] * len(merged)
            + merged[self.ends[is_last.any(axis=1)]]
        )
        elements, parts = np.divmod(pairs, len(merged))
        is_first = np.diff(elements, prepend=-1) > 0
        loads = sum_by_group(merged, self.loads, len(self.loads))[parts]
        return (
            outcome,
            elements[is_first],
            self.measure.merging(loads, is_first.cumsum(dtype=np.int32) - np.int32(1)),
        )

    def _mended(self, defended: Mask) -> tuple[float, IndexArray, Mask]:
        is_missing = (self.needs != _NOTHING) & ~defended[self.needs]
        tails, heads = self.ends[~is_missing.any(axis=1)].T.copy()
        merged = connect(len(self.loads), tails, heads)
        return (
            self.connectivity + float(self.measure.merging(self.loads, merged).sum()),
            merged,
            is_missing,
        )


class LimitedAttack:
    """Within limits, components say too little, so each defence is counted as a flow."""

    def __init__(self, network: Network, removed: IndexArray) -> None:
        self.removed, self._network = removed, network
        self.needs = np.union1d(
            removed, network.lost_edges(removed[removed >= network.first_group])
        )
        self._outcomes: dict[bytes, float] = {}

    def outcome(self, defended: Mask) -> float:
        saved = self.needs[defended[self.needs]]
        if (key := saved.tobytes()) not in self._outcomes:
            left = self._network.protecting(saved).connectivity(np.setdiff1d(self.removed, saved))
            self._outcomes[key] = float(self._network.measure.amount(left))
        return self._outcomes[key]

    def gains(self, defended: Mask) -> tuple[float, IndexArray, RealArray]:
        outcome, elements = self.outcome(defended), self.needs[~defended[self.needs]]
        further = (defended | (np.arange(len(defended)) == element) for element in elements)
        return outcome, elements, np.array([self.outcome(each) for each in further]) - outcome


class Pool:
    """Judges a defence by what each attack still does to it.

    That flatters the defence, because an attacker would spend the saved weight elsewhere.
    Defences are compared by their worst outcome, then the next worst, and so on: several
    attacks often tie, and no single element blunts them all.
    """

    def __init__(self, network: Network, defensible: Mask) -> None:
        self.network, self.defensible = network, defensible
        self.attacks: list[Attack | LimitedAttack] = []

    def add(self, removed: IndexArray) -> None:
        if not any(np.array_equal(removed, attack.removed) for attack in self.attacks):
            kind = LimitedAttack if self.network.limits else Attack.of
            self.attacks.append(kind(self.network, removed))

    def outcomes(self, defence: Sequence[int]) -> tuple[float, ...]:
        """The connectivity that each attack leaves, worst first."""
        defended = self._flags(defence)
        return tuple(sorted(attack.outcome(defended) for attack in self.attacks))

    def best_defence(
        self, size: int, start: Sequence[int], random: np.random.Generator, run: Run
    ) -> list[int]:
        """Up to `size` elements, by local search from `start` and from some of its parts."""
        needed = np.unique(np.concatenate([attack.needs.ravel() for attack in self.attacks]))
        candidates = needed[(needed != _NOTHING) & self.defensible[needed]]
        if size >= len(candidates):
            return candidates.tolist()
        best = self._climb(list(start), size, candidates, run)
        for _ in range(_RESTARTS if size > 1 else 0):
            if run.expired():
                break
            newcomer = int(random.choice(candidates))
            kept = [edge for edge in best if edge != newcomer and random.random() < 0.5]
            other = self._climb([newcomer, *kept][:size], size, candidates, run)
            best = max(best, other, key=self.outcomes)
        return sorted(best)

    def _climb(self, defence: list[int], size: int, candidates: IndexArray, run: Run) -> list[int]:
        """Fill the defence greedily, then replace one element after another while that helps."""
        while len(defence) < size and not run.expired():
            defence.append(self._best_addition(defence, candidates))
        if len(defence) < size:  # out of time, so the rest goes unweighed
            return [*defence, *np.setdiff1d(candidates, defence).tolist()][:size]
        unchanged, reached = 0, np.array(self.outcomes(defence))
        while unchanged < size and not run.expired():
            rest = defence[1:]
            trial = [*rest, self._best_addition(rest, candidates)]
            outcomes = np.array(self.outcomes(trial))
            changes = (outcomes - reached)[abs(outcomes - reached) > _LEAST_GAIN * reached]
            if len(changes) and changes[0] > 0:
                defence, reached, unchanged = trial, outcomes, 0
            else:
                defence, unchanged = [*rest, defence[0]], unchanged + 1
        return defence

    def _best_addition(self, defence: Sequence[int], candidates: IndexArray) -> int:
        defended = self._flags(defence)
        outcomes = np.empty((len(self.attacks), len(candidates)))
        for row, attack in zip(outcomes, self.attacks, strict=True):
            row[:], elements, gains = attack.gains(defended)
            is_candidate = self.defensible[elements]
            row[np.searchsorted(candidates, elements[is_candidate])] += gains[is_candidate]
        outcomes[:, defended[candidates]] = -np.inf
        leaders = np.flatnonzero(outcomes.min(axis=0) == outcomes.min(axis=0).max())
        ranking = np.lexsort(np.sort(outcomes[:, leaders], axis=0)[::-1])
        return int(candidates[leaders[ranking[-1]]])

    def _flags(self, defence: Sequence[int]) -> Mask:
        flags = np.zeros(len(self.defensible), bool)
        flags[np.array(defence, np.intp)] = True
        return flags
