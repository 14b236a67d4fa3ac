"""What sampling finds beside the mean: how likely each size of loss is, and what causes most."""

import numpy as np

from critedge.core.risk.arrivals import Arrivals, Sample
from critedge.core.risk.chances import Combination
from critedge.core.risk.tuning import SAMPLING
from critedge.core.search.increments import Changes, Draws, Increments
from critedge.core.structures.arrays import Array, RealArray, indices_of

# The exceedance curve is given at these round shares in each of so many powers of ten, below 1.
_ROUND_SHARES, _DECADES = (1, 1.5, 2, 3, 4, 5, 6, 7, 8, 9), 6
# A loss that falls short of a level by this share has only been rounded. Below the second share of
# the whole, it is no loss at all.
_ROUNDING, _LEAST_SHARE = 1e-9, 1e-13
# Larger sets than this are too unlikely to be among those that matter most.
_MOST_REMEMBERED = 4


class Findings:
    def __init__(
        self, increments: Increments, arrivals: Arrivals, chances: RealArray, base: float
    ) -> None:
        """`base` is what is lost if no thing fails."""
        self._increments, self._arrivals, self._chances, self._base = (
            increments,
            arrivals,
            chances,
            base,
        )
        network, singles = increments.network, increments.singles
        whole = abs(network.measure.amount(network.initial_connectivity)) or 1
        shares = np.outer(10.0 ** np.arange(-_DECADES, 0), _ROUND_SHARES).round(_DECADES + 1)
        self._levels = whole * np.r_[_LEAST_SHARE, shares.ravel(), 1]
        order = np.argsort(singles, kind="stable")
        self._rising = singles[order]
        self._at_least = np.r_[arrivals.shares[order][::-1].cumsum()[::-1], 0]
        #: The least and the most that any set has been seen to lose.
        self.least_lost, self.most_lost = np.inf, 0.0
        self._note_losses(np.r_[base, base + singles])
        self._least_risk = 0.0
        harmful = indices_of(base + singles > 0)
        risks = chances * np.maximum(singles, 0)
        #: For each set of things, what it loses and how much of the risk would go with it.
        self._known: dict[tuple[int, ...], tuple[float, float]] = {
            (at,): (base + singles[at], risks[at]) for at in harmful.tolist() if risks[at]
        }
        self._forget_least()

    def exceeding(self, sample: Sample, changes: Changes, chances: RealArray) -> RealArray:
        """For each level, the weighted probability that a set reaches it with its next strike."""
        singles, draws, before = self._increments.singles, sample.draws, changes.losses
        losses, sets = np.unique(before, return_inverse=True)
        reached = np.bincount(sets, sample.next) @ self._reaching(losses)
        # A thing that is struck again adds nothing.
        owners = np.arange(draws.size).repeat(np.diff(draws.start))
        owners, again = np.divmod(np.unique(owners * len(singles) + draws.things), len(singles))
        rows, things = np.r_[changes.rows, owners], np.r_[changes.things, again]
        weights = sample.next[rows] * np.r_[chances, self._arrivals.shares[again]]
        after = before[rows] + np.pad(changes.increments, (0, len(again)))
        return (
            reached
            + self._above(after, weights)
            - self._above(before[rows] + singles[things], weights)
        )

    def remember(self, draws: Draws, changes: Changes) -> None:
        """Keep the small sets whose failures do more together than they do apart."""
        lost = changes.losses[changes.rows] + changes.increments
        self._note_losses(lost)
        if draws.size == 0 or np.diff(draws.start).max() >= _MOST_REMEMBERED:
            return
        together = np.multiply.reduceat(self._chances[draws.things], draws.start[:-1])
        surplus = changes.increments - np.maximum(self._increments.singles[changes.things], 0)
        risks = together[changes.rows] * self._chances[changes.things] * surplus
        best = indices_of(risks > self._least_risk)
        for at in best[np.argsort(-risks[best], kind="stable")][
            : SAMPLING.most_combinations
        ].tolist():
            things = tuple(sorted({*draws.row(changes.rows[at]).tolist(), int(changes.things[at])}))
            smaller = (things[:left] + things[left + 1 :] for left in range(len(things)))
            if len(things) == 2 or self._known.keys().isdisjoint(smaller):
                self._known.setdefault(things, (lost[at], risks[at]))
        self._forget_least()

    def combinations(self) -> list[Combination]:
        elements, given = self._increments.elements, self._increments.given
        rows = sorted(self._known.items(), key=lambda row: -row[1][1])
        found = [Combination(np.union1d(given, elements[list(t)]), *values) for t, values in rows]
        return [Combination(given, self._base, self._base)] * (self._base > 0) + found

    def exceedance(self, sampled: RealArray) -> tuple[RealArray, RealArray]:
        """The curve, from the sum of what the strata have found."""
        base, probability = np.array([self._base]), self._arrivals.probability
        exact = (
            self._above(base, probability(0) * np.ones(1))
            + probability(1) * self._reaching(base)[0]
        )
        curve = np.minimum.accumulate(np.clip(exact + sampled, 0, 1))
        # The first level stands for any loss at all, and so for the least that was seen.
        levels = np.r_[self.least_lost, self._levels[1:]]
        is_shown = (curve > 0) & (levels <= self.most_lost * (1 + _ROUNDING))
        is_shown[1:] &= levels[1:] > self.least_lost * (1 + _ROUNDING)
        return levels[is_shown], curve[is_shown]

    def _reaching(self, losses: RealArray) -> Array:
        """For each loss and level, the share of the things whose own increment reaches it."""
        rests = self._levels * (1 - _ROUNDING) - losses[:, None]
        return self._at_least[self._rising.searchsorted(rests)]

    def _above(self, losses: RealArray, weights: RealArray) -> RealArray:
        """For each level, the weight of the losses that reach it."""
        reached = (self._levels * (1 - _ROUNDING)).searchsorted(losses, "right")
        return np.bincount(reached, weights, len(self._levels) + 1)[::-1].cumsum()[::-1][1:]

    def _note_losses(self, losses: RealArray) -> None:
        self.least_lost = losses[losses >= self._levels[0]].min(initial=self.least_lost)
        self.most_lost = losses.max(initial=self.most_lost)

    def _forget_least(self) -> None:
        if len(self._known) > 2 * SAMPLING.most_combinations:
            rows = sorted(self._known.items(), key=lambda row: -row[1][1])
            self._known = dict(rows[: SAMPLING.most_combinations])
            self._least_risk = rows[SAMPLING.most_combinations][1][1]
