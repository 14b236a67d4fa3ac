"""The expected loss of a network: summed if that is quick, and else sampled."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from critedge.core.model.network import Network
from critedge.core.risk.chances import Chances, Estimate
from critedge.core.risk.sampling import Sampling
from critedge.core.risk.summation import MOST_THINGS, States
from critedge.core.runtime.run import Run
from critedge.core.search.increments import steps_per_count
from critedge.core.structures.arrays import IndexArray, RealArray, indices_of

_FEWEST_CONTEXTS, _MOST_CONTEXTS = 2, 500
# The states of this many things are fewer than the sets that sampling would begin with.
_ALWAYS_SUMMED = 6
_STEPS_A_SECOND, _MOST_REPEATED_STEPS = 3e8, 1e11


def expected_loss(chances: Chances, run: Run) -> Estimate:
    estimate = (_summed if _can_sum(chances, run) else _sampled)(chances, run)
    return replace(estimate, importance=chances.in_the_whole(estimate.importance))


def _can_sum(chances: Chances, run: Run) -> bool:
    """A sum cannot stop halfway, so it must fit the time, with its repeats for the spared."""
    network, failing = chances.network, chances.failing
    uncertain = np.count_nonzero((failing > 0) & (failing < 1))
    if uncertain > MOST_THINGS:
        return False
    steps, spared = steps_per_count(network) << int(uncertain), len(_spared(network, failing))
    is_in_time = (1 + spared) * steps <= run.seconds_left() * _STEPS_A_SECOND
    is_bearable = spared <= MOST_THINGS or spared * steps <= _MOST_REPEATED_STEPS
    return bool(uncertain <= _ALWAYS_SUMMED or (is_in_time and is_bearable))


def _spared(network: Network, failing: RealArray) -> IndexArray:
    """The elements that have no state of their own in which they survive."""
    return np.union1d(indices_of(failing == 1), _members(network, failing)[1])


def _summed(chances: Chances, run: Run) -> Estimate:
    network, failing = chances.network, chances.failing
    estimate = States(network, failing, run).estimate(failing)
    for element in _spared(network, failing).tolist():
        spared = np.where(np.arange(len(failing)) == element, 0, failing)
        states = States(network.protecting(np.array([element])), spared, run)
        estimate.importance[element] = estimate.lost - states.probabilities(spared) @ states.losses
    return estimate


def _sampled(chances: Chances, run: Run) -> Estimate:
    sampling = Sampling(chances.network, chances.failing, run)
    estimate = sampling.estimate()
    estimate.importance[:] += _Sparing(sampling).importance()
    return estimate


def _members(network: Network, failing: RealArray) -> tuple[IndexArray, IndexArray]:
    """The groups that can fail, each with an edge that would survive it if that never failed."""
    groups = network.groups
    owners = network.first_group + groups.owners
    rows = ~groups.in_segment & network.breakable[groups.edges] & (failing[owners] > 0)
    return owners[rows], groups.edges[rows]


class _Sparing:
    """The importance that sampling does not give, by counting states with a thing and without."""

    def __init__(self, sampling: Sampling) -> None:
        self._sampling, self._network = sampling, sampling.network
        self._owners, self._edges = _members(self._network, sampling.all_chances)
        self._left = cache(self._count)
        counts = 2 * max(len(self._edges) + len(sampling.given), 1)
        size = sampling.detail_steps / (counts * steps_per_count(self._network))
        self._size = int(np.clip(size, _FEWEST_CONTEXTS, _MOST_CONTEXTS))

    def importance(self) -> RealArray:
        """That of what is certain to fail, and what an edge saves by surviving its groups."""
        owners, edges, saved = self._owners, self._edges, np.zeros(len(self._network.weights))
        for element in self._sampling.given.tolist():
            for state, weight in self._states_with(element):
                rest = _key(state[state != element])
                saved[element] += weight * (self._left(rest) - self._left(_key(state)))
        for group in np.unique(owners).tolist():
            for state, weight in self._states_with(group):
                for edge in edges[owners == group].tolist():
                    # The state comes up once for each of the edge's groups that has failed in it.
                    share = weight / np.isin(owners[edges == edge], state).sum()
                    rest = _key(state[state != edge])
                    saved[edge] += share * (self._left(rest, edge) - self._left(rest))
        return saved

    def _states_with(self, element: int) -> Iterator[tuple[IndexArray, float]]:
        """That in which nothing else fails, and a sample of the others, with probabilities."""
        sampling, arrivals = self._sampling, self._sampling.arrivals
        random, forced = sampling.run.random(0, 0, element), np.union1d(sampling.given, element)
        counts = np.arange(1, arrivals.most + 1)
        chance, others = sampling.all_chances[element], arrivals.probability(counts)
        size = _FEWEST_CONTEXTS if sampling.run.expired() else self._size
        yield forced, chance * float(arrivals.probability(0))
        for count in random.choice(counts, size, p=others / others.sum()).tolist():
            state = np.union1d(forced, sampling.elements[arrivals.pick(count, random)])
            yield state, chance * float(others.sum()) / size

    def _count(self, removed: tuple[int, ...], protected: int | None = None) -> float:
        network = self._network
        if protected is not None:
            network = network.protecting(np.array([protected]))
        left = network.connectivity(np.array(removed, np.int32))
        return float((left - self._network.initial_connectivity) * network.measure.unit)


def _key(state: IndexArray) -> tuple[int, ...]:
    return tuple(state.tolist())
