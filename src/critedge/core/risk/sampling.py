"""The expected loss of many things, by stratified sampling of what the next failure adds.

Let the failures arrive one at a time. The loss is the sum of what each adds to those before it, so
its expectation is, over every number k, the probability of more than k failures times the mean
increment after k of them. Each thing's own increment is summed exactly. What is sampled is only how
the failures before it change that, and each sample sums over every thing that could come next.

So rare failures are no obstacle: each number of failures is sampled by itself, and weighted by its
exact probability. Where every pair can be summed too, the pairs in a set are its control variate.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from scipy import sparse, special

from critedge.core.engines import engine_for
from critedge.core.model.network import Network
from critedge.core.risk.arrivals import Arrivals, Sample
from critedge.core.risk.chances import Estimate
from critedge.core.risk.findings import Findings
from critedge.core.risk.summation import intact_node_losses
from critedge.core.risk.tally import Tally
from critedge.core.risk.tuning import SAMPLING
from critedge.core.runtime.run import Run
from critedge.core.search.increments import NOTHING_FAILED, Changes
from critedge.core.structures.arrays import Array, RealArray, indices_of
from critedge.core.structures.graph import NODE_STEPS

# With no event in n trials, the rate is below 3 / n with this confidence.
_CONFIDENCE, _RULE_OF_THREE = 0.95, 3
# A batch takes about this many steps at most, and its increments this many numbers.
_BATCH_STEPS, _BATCH_ENTRIES, _BATCH_SETS = 3e7, 4e6, 20_000
_MOST_PAIR_ENTRIES = 5e6
# Each increment that differs takes about this many steps to add to the sums.
_STEPS_PER_ENTRY = 30


class Sampling:
    def __init__(self, network: Network, chances: RealArray, run: Run) -> None:
        self.network, self.run, self.all_chances = network, run, chances
        self.elements, self.given = (
            indices_of((chances > 0) & (chances < 1)),
            indices_of(chances == 1),
        )
        self.chances = chances[self.elements]
        self.increments = engine_for(network).increments(network, self.elements, self.given, run)
        self.base = float(self.increments.losses(NOTHING_FAILED, run.counter())[0])
        self.arrivals = Arrivals(network, self.elements, self.chances)
        self.findings = Findings(self.increments, self.arrivals, self.chances, self.base)
        self.strata = self.arrivals.strata()
        self.tallies = [Tally() for _ in self.strata]
        #: How each thing changes the increment of each other, if that is known for all.
        self._pairs: sparse.csr_array | None = None
        self._pair_effects = np.zeros(len(self.elements))
        self._rounds = 0
        size = 2 * network.first_node + NODE_STEPS * network.node_count
        self._most_steps = float(np.clip(SAMPLING.most_passes * size, *SAMPLING.most_steps))
        self._least_steps = min(
            SAMPLING.least_steps + SAMPLING.least_passes * size, self._most_steps
        )

    def estimate(self) -> Estimate:
        self._begin()
        self._continue()
        lost, low, high = self._within_range(self._spread + self._unseen())
        odds = self.chances / (1 - self.chances)
        importance = np.zeros(len(self.all_chances))
        importance[self.elements] = self.chances * self.increments.singles + odds * self._changes()
        sampled = np.sum([tally.exceedance / tally.count for tally in self.tallies], axis=0)
        return Estimate(
            lost,
            (low, high),
            importance,
            self.findings.combinations(),
            *self.findings.exceedance(sampled),
            self._node_losses,
            sum(tally.count for tally in self.tallies if not tally.is_exact),
        )

    def _within_range(self, spread: float) -> list[float]:
        """The loss and its interval. A rough estimate may pass what there is to lose."""
        amounts, measure = self._lost + np.array([0, -spread, spread]), self.network.measure
        if measure.is_monotone:
            amounts = np.clip(amounts, 0, float(measure.amount(self.network.initial_connectivity)))
        return list(map(float, amounts))

    @property
    def detail_steps(self) -> float:
        return SAMPLING.detail_share * self._most_steps * min(self.run.effort, 1)

    def _begin(self) -> None:
        """A few sets from each stratum show what they cost, and whether all pairs can be had."""
        allowed = self._most_steps * self.run.bounded().effort
        first, count = self._tally(0, SAMPLING.fewest_sets, 0)[0], len(self.elements)
        set_steps = first.steps / first.count
        pair_steps = set_steps * count * (1 if self.increments.is_quick else count / 2)
        if pair_steps <= SAMPLING.pairs_share * allowed:
            self._sum_pairs(pair_steps / count, SAMPLING.pairs_share * allowed)
        fewest = SAMPLING.fewest_sets if self.increments.is_quick else SAMPLING.fewest_counted_sets
        self._draw([fewest] * len(self.strata))
        share = SAMPLING.first_share * allowed / len(self.strata)
        sizes = [
            min(SAMPLING.first_sets, share / self._set_steps(at)) for at in range(len(self.strata))
        ]
        self._draw(sizes, may_stop=True)

    def _continue(self) -> None:
        """Each round is half of all before it, and is shared out by Neyman's rule."""
        effort = self.run.effort
        wanted, least, most = (
            SAMPLING.precision / math.sqrt(effort),
            self._least_steps * effort,
            self._most_steps * effort,
        )
        while not self.run.expired() and (spent := self._spent) < most:
            is_precise = 0 < self._spread + self._unseen() <= wanted * abs(self._lost)
            if spent >= least and is_precise:
                return
            costs = np.array([self._set_steps(at) for at in range(len(self.strata))])
            is_open = np.array([not tally.is_exact for tally in self.tallies])
            if not is_open.any():
                return
            needs = np.array([tally.deviation for tally in self.tallies]) * np.sqrt(costs)
            even = is_open / is_open.sum()
            shares = needs / needs.sum() if needs.any() else even
            shares += SAMPLING.even_share * (even - shares)
            steps = min(max(spent / 2, _BATCH_STEPS / 10), most - spent)
            self._draw(np.ceil(shares * steps / costs).tolist(), may_stop=True)
            precision = (wanted * abs(self._lost) / (self._spread or math.inf)) ** 2
            self.run.report(
                "expected loss", max(min(precision, self._spent / least), self._spent / most)
            )

    def _sum_pairs(self, set_steps: float, allowed: float) -> None:
        """It gives up as soon as the sets so far show that the whole would take too long."""
        count, tally, blocks = len(self.elements), Tally(is_exact=True), []
        size = self._batch_size(set_steps)
        run = self.run.portion(SAMPLING.pairs_share)
        for first in range(0, count, size):
            sample = self.arrivals.each_alone(
                np.arange(first, min(first + size, count), dtype=np.int32)
            )
            batch, changes = self._measured(sample)
            self.findings.remember(sample.draws, changes)
            tally.add(batch)
            differences = changes.increments - self.increments.singles[changes.things]
            shape = sample.draws.size, count
            blocks.append(sparse.csr_array((differences, (changes.rows, changes.things)), shape))
            is_slow = tally.count < count and tally.steps / tally.count * count > allowed
            if is_slow or run.expired() or sum(each.nnz for each in blocks) > _MOST_PAIR_ENTRIES:
                return
        tally.count, self.tallies[0] = 1, tally
        self._pairs = sparse.vstack(blocks, format="csr")
        effects = self._pairs @ self.arrivals.shares
        self._pair_effects = effects - effects @ self.arrivals.shares

    def _draw(self, sizes: Sequence[float], *, may_stop: bool = False) -> None:
        """Batches are fixed before any begins, so the threads change nothing."""
        self._rounds += 1
        batches = [
            (at, size, number)
            for at, wanted in enumerate(sizes)
            for number, size in enumerate(self._batch_sizes(at, int(wanted)))
        ]
        batches.sort(key=lambda batch: batch[2])
        width = self.run.tasks.threads if self.increments.is_quick else 1
        for first in range(0, len(batches), width):
            if may_stop and self.run.expired():
                return
            work = [partial(self._tally, *batch) for batch in batches[first : first + width]]
            tasks = self.run.tasks
            found = tasks.results(list(map(tasks.start, work))) if width > 1 else [work[0]()]
            for (at, *_), (tally, sample, changes) in zip(batches[first:], found, strict=False):
                self.tallies[at].add(tally)
                self.findings.remember(sample.draws, changes)

    def _batch_sizes(self, at: int, wanted: int) -> Iterator[int]:
        tally = self.tallies[at]
        size = self._batch_size(self._set_steps(at)) if tally.count else wanted
        return (
            min(size, wanted - done) for done in range(0, 0 if tally.is_exact else wanted, size)
        )

    def _batch_size(self, set_steps: float) -> int:
        return int(
            max(min(_BATCH_STEPS / set_steps, _BATCH_ENTRIES / len(self.elements), _BATCH_SETS), 1)
        )

    def _set_steps(self, at: int) -> float:
        return max(self.tallies[at].steps / self.tallies[at].count, 1)

    def _tally(self, at: int, size: int, number: int) -> tuple[Tally, Sample, Changes]:
        random = self.run.random(self._rounds, at, number)
        sample = self._sample(self.strata[at], size, random)
        tally, changes = self._measured(sample)
        return tally, sample, changes

    def _sample(self, counts: Array, size: int, random: np.random.Generator) -> Sample:
        return self.arrivals.sample(counts, size, random, with_last=not self.increments.is_quick)

    def _measured(self, sample: Sample) -> tuple[Tally, Changes]:
        draws, counter, count = sample.draws, self.run.counter(), len(self.elements)
        changes, shares = self.increments.changes(draws, counter), self.arrivals.shares
        # A last thing was drawn by its share, and so stands for all of them.
        chances = shares[changes.things] if draws.last is None else np.ones(len(changes.things))
        differences = chances * (changes.increments - self.increments.singles[changes.things])
        loss = sample.beyond * np.bincount(changes.rows, differences, draws.size)
        owners = np.arange(draws.size).repeat(np.diff(draws.start))
        control = sample.beyond * np.bincount(owners, self._pair_effects[draws.things], draws.size)
        of_things = sample.at[changes.rows] * differences / shares[changes.things]
        tally = Tally(
            draws.size,
            counter.steps + _STEPS_PER_ENTRY * len(differences),
            loss=float(loss.sum()),
            loss_squares=float((loss**2).sum()),
            control=float(control.sum()),
            control_squares=float((control**2).sum()),
            products=float((loss * control).sum()),
            changes=np.bincount(changes.things, of_things, count),
            draws=np.bincount(draws.things, sample.at[owners], count),
            exceedance=self.findings.exceeding(sample, changes, chances),
        )
        return tally, changes

    @property
    def _spent(self) -> float:
        return sum(tally.steps for tally in self.tallies)

    @property
    def _lost(self) -> float:
        alone = self.base + float(self.chances @ self.increments.singles)
        return alone + sum(tally.mean for tally in self.tallies)

    @property
    def _spread(self) -> float:
        """By Student's t, since a stratum may have few sets."""
        counts, deviations = np.array([(each.count, each.deviation) for each in self.tallies]).T
        quantiles = special.stdtrit(np.maximum(counts - 1, 1), (1 + _CONFIDENCE) / 2)
        return math.sqrt(((quantiles * deviations) ** 2 / counts).sum())

    def _unseen(self) -> float:
        """What the strata that have shown nothing could hide, and those that were not drawn.

        In a set that was missed, a few of the further things may each lose everything.
        """
        arrivals, network = self.arrivals, self.network
        reach = (
            min(SAMPLING.most_adjacent * arrivals.shares.max(), 1)
            if self.increments.is_quick
            else 1
        )
        has_shown = (
            any(tally.loss_squares for tally in self.tallies) or self.increments.singles.any()
        )
        hidden = sum(
            arrivals.probability_beyond(counts).sum() * _RULE_OF_THREE / tally.count
            for counts, tally in zip(self.strata, self.tallies, strict=True)
            if not (tally.is_exact or tally.loss_squares)
        )
        most = (
            self.findings.most_lost
            if has_shown
            else abs(network.measure.amount(network.initial_connectivity))
        )
        return float(most * (reach * hidden + arrivals.probability_beyond(arrivals.most + 1)))

    def _changes(self) -> RealArray:
        """For each thing, how much the other failures change its increment on average."""
        changes = np.zeros(len(self.elements))
        for counts, tally in zip(self.strata, self.tallies, strict=True):
            changes += tally.changes / tally.count
            if self._pairs is not None and not tally.is_exact:
                expected = (counts @ self.arrivals.probability(counts)) * self.arrivals.shares
                changes -= tally.slope * ((tally.draws / tally.count - expected) @ self._pairs)
        return changes

    def _node_losses(self) -> RealArray:
        """By the same sum, on sets of its own."""
        increments, counter, count = self.increments, self.run.counter(), len(self.elements)
        sums, used = np.zeros(self.network.node_count), np.zeros(count)
        for sample, size in self._samples_for_nodes():
            of_things = self.arrivals.shares if sample.draws.last is None else np.ones(count)
            found = increments.node_increments(
                sample.draws, sample.beyond / size, of_things, counter
            )
            sums, used = sums + found[0], used + found[1]
        one = np.ones(1)
        sums += increments.node_increments(NOTHING_FAILED, one, self.chances - used, counter)[0]
        if len(self.given):
            sums += increments.node_losses(NOTHING_FAILED, one, counter)
            sums -= intact_node_losses(self.network, self.run)
        return sums

    def _samples_for_nodes(self) -> Iterator[tuple[Sample, int]]:
        for at, tally in enumerate(self.tallies):
            if tally.is_exact:
                yield self.arrivals.each_alone(np.arange(len(self.elements), dtype=np.int32)), 1
                continue
            size = math.ceil(
                tally.count * min(SAMPLING.detail_share, self.detail_steps / self._spent)
            )
            yield self._sample(self.strata[at], size, self.run.random(0, at)), size
