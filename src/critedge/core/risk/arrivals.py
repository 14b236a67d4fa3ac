"""Independent failures as a Poisson process, and the sets of them that are drawn.

Let each thing be struck at the rate at which it is struck at least once with its own probability.
The number of strikes is then Poisson, and each one picks its thing independently of the others. So
a set of any size is easy to draw, however unlikely that size is.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from critedge.core.model.network import Network
from critedge.core.risk.tuning import SAMPLING
from critedge.core.search.increments import Draws
from critedge.core.structures.arrays import Array, IndexArray, RealArray, indices_of

# Numbers of strikes are drawn up to this many standard deviations above the mean, and a few more.
_DEVIATIONS, _MORE = 7, 8


class Sample(NamedTuple):
    """Some sets, and the weights that make their mean a sum over all the sets of a stratum."""

    draws: Draws
    #: In proportion to the probability of more strikes than the set has; of just as many; and of
    #: just one more.
    beyond: RealArray
    at: RealArray
    next: RealArray


class Arrivals:
    def __init__(self, network: Network, elements: IndexArray, chances: RealArray) -> None:
        """The things are these `elements`, and their `chances` lie strictly between 0 and 1."""
        self.rates = -np.log1p(-chances)
        self.mean = float(self.rates.sum())
        #: The probability that a strike picks each thing.
        self.shares = self.rates / self.mean
        self._sums = self.shares.cumsum()
        self.most = math.ceil(self.mean + _DEVIATIONS * math.sqrt(self.mean)) + _MORE
        self._neighbourhood = _Neighbourhood(network, elements, self.shares)

    def probability(self, counts: Array | int) -> RealArray:
        return np.exp(special.xlogy(counts, self.mean) - self.mean - special.gammaln(counts + 1))

    def probability_beyond(self, counts: Array | int) -> RealArray:
        return special.pdtrc(counts, self.mean)

    def strata(self) -> list[Array]:
        """The numbers of strikes in each."""
        singles = min(SAMPLING.single_strata, self.most) + 1
        ends = np.geomspace(singles, self.most + 1, SAMPLING.wide_strata + 1).round().astype(int)
        ends = np.unique(np.r_[1:singles, ends])
        strata = [np.arange(*ends[at : at + 2]) for at in range(len(ends) - 1)]
        return strata[:1] + [each for each in strata[1:] if self.probability_beyond(each[0]) > 0]

    def pick(self, count: int, random: np.random.Generator) -> IndexArray:
        return self._sums[:-1].searchsorted(random.random(count), "right").astype(np.int32)

    def sample(
        self, counts: Array, size: int, random: np.random.Generator, *, with_last: bool
    ) -> Sample:
        """`size` sets from one stratum, perhaps each with one more thing to try."""
        beyond, at = self.probability_beyond(counts), self.probability(counts)
        chances = beyond / (beyond.sum() or 1) + at / (at.sum() or 1)
        chances /= chances.sum()
        chosen = random.choice(len(counts), size, p=chances)
        sizes, weights = counts[chosen], 1 / chances[chosen]
        things, last = self.pick(sizes.sum(), random), self.pick(size, random)
        if len(counts) == 1 and 1 < (length := counts[0] + with_last) <= SAMPLING.most_adjacent:
            rows = np.c_[things.reshape(size, -1), last][:, :length].copy()
            weights *= self._neighbourhood.mix_in(rows, random)
            things, last = rows[:, : counts[0]].ravel(), rows[:, -1]
        draws = Draws.of(sizes, things, last if with_last else None)
        following = self.probability(sizes + 1)
        return Sample(draws, beyond[chosen] * weights, at[chosen] * weights, following * weights)

    def each_alone(self, things: IndexArray) -> Sample:
        """Sets of one, whose weights add up to a sum over these things."""
        weights = self.probability_beyond(1), self.probability(1), self.probability(2)
        draws = Draws.of(np.ones(len(things)), things)
        return Sample(draws, *(weight * self.shares[things] for weight in weights))


class _Neighbourhood:
    """Draws a thing near another: a node that the one touches, and then a thing that touches it."""

    def __init__(self, network: Network, elements: IndexArray, shares: RealArray) -> None:
        edges, owners = network.exposure
        rows = indices_of(np.isin(owners, elements))
        things = np.tile(elements.searchsorted(owners[rows]), 2)
        nodes = np.r_[network.tails[edges[rows]], network.heads[edges[rows]]]
        # A thing that takes no edge gets a node of its own, so that every thing touches some node.
        lonely = np.setdiff1d(np.arange(len(elements)), things)
        ends = np.r_[things, lonely], np.r_[nodes, network.node_count + np.arange(len(lonely))]
        self._touches = sparse.csr_array((np.ones(len(ends[0])), ends)).sign()
        self._by_node = self._touches.T.tocsr()
        self._sums = np.r_[0, shares[self._by_node.indices].cumsum()]
        around = self._by_node @ shares
        self._per_share = 1 / np.where(around, around, 1)

    def mix_in(self, rows: IndexArray, random: np.random.Generator) -> RealArray:
        """Redraw half of the rows as chains of neighbours. Returns each row's importance weight."""
        chains, ratios = indices_of(random.random(len(rows)) < 0.5), np.ones(len(rows))
        for column in range(1, rows.shape[1]):
            before = rows[:, column - 1]
            rows[chains, column] = self._near(before[chains], random)
            shared = self._touches[before].multiply(self._touches[rows[:, column]])
            ratios *= (shared @ self._per_share) / np.diff(self._touches.indptr)[before]
        return 2 / (1 + ratios)

    def _near(self, things: IndexArray, random: np.random.Generator) -> Array:
        touches, by_node = self._touches, self._by_node
        nodes = touches.indices[random.integers(touches.indptr[things], touches.indptr[things + 1])]
        first, last = by_node.indptr[nodes], by_node.indptr[nodes + 1]
        drawn = self._sums.searchsorted(
            random.uniform(self._sums[first], self._sums[last]), "right"
        )
        return by_node.indices[np.clip(drawn - 1, first, last - 1)]
