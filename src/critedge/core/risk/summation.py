"""The exact expected loss of a few things, as a sum over every state."""

from functools import cached_property

import numpy as np

from critedge.core.engines import engine_for
from critedge.core.model.network import Network
from critedge.core.risk.chances import Combination, Estimate
from critedge.core.risk.tuning import SAMPLING
from critedge.core.runtime.run import Run
from critedge.core.search.increments import NOTHING_FAILED, Draws
from critedge.core.structures.arrays import RealArray, indices_of

MOST_THINGS = 16
# Losses that agree to this share of the largest are one level of the exceedance curve.
_SAME_LEVEL = 1e-12


class States:
    """In state ``s``, thing ``i`` has failed if bit ``i`` of ``s`` is set."""

    def __init__(self, network: Network, chances: RealArray, run: Run) -> None:
        """What is certain to fail is `given`, and has failed in every state."""
        self.elements = elements = indices_of((chances > 0) & (chances < 1))
        self.given, self._run = indices_of(chances == 1), run
        self.has_failed = (
            np.arange(1 << len(elements))[:, None] >> np.arange(len(elements))
        ) & 1 > 0
        self._draws = Draws.of(self.has_failed.sum(axis=1), np.nonzero(self.has_failed)[1])
        self._increments = engine_for(network).increments(network, elements, self.given, run)

    @cached_property
    def losses(self) -> RealArray:
        return self._increments.losses(self._draws, self._run.counter())

    def probabilities(self, chances: RealArray) -> RealArray:
        """Of each state, given those of all elements."""
        states = np.ones(1)
        for chance in chances[self.elements].tolist():
            states = np.concatenate([states * (1 - chance), states * chance])
        return states

    def estimate(self, chances: RealArray) -> Estimate:
        losses, states = self.losses, self.probabilities(chances)
        lost, importance = float(states @ losses), np.zeros(len(chances))
        every = np.arange(len(states))
        for bit, element in enumerate(self.elements.tolist()):
            importance[element] = states @ (losses - losses[every & ~(1 << bit)])
        risks = states * losses
        worst = np.argsort(-risks, kind="stable")[: SAMPLING.most_combinations]
        combinations = [
            Combination(
                np.union1d(self.given, self.elements[self.has_failed[state]]),
                losses[state],
                risks[state],
            )
            for state in worst[risks[worst] > 0].tolist()
        ]

        def node_losses() -> RealArray:
            losses = self._increments.node_losses(self._draws, states, self._run.counter())
            return losses - intact_node_losses(self._increments.network, self._run)

        curve = _exceedance(losses, states)
        return Estimate(lost, (lost, lost), importance, combinations, *curve, node_losses)


def intact_node_losses(network: Network, run: Run) -> RealArray:
    """The share that each node goes without before anything fails, which is no damage."""
    nothing = np.empty(0, np.int32)
    increments = engine_for(network).increments(network, nothing, nothing, run)
    return increments.node_losses(NOTHING_FAILED, np.ones(1), run.counter())


def _exceedance(losses: RealArray, probabilities: RealArray) -> tuple[RealArray, RealArray]:
    harmful = indices_of((losses > 0) & (probabilities > 0))
    order = harmful[np.argsort(losses[harmful], kind="stable")]
    at_least = probabilities[order][::-1].cumsum()[::-1]
    is_first = np.diff(losses[order], prepend=-np.inf) > _SAME_LEVEL * losses.max()
    return losses[order][is_first], at_least[is_first]
