"""The search: regions from flows at a price, packed into the budget and mended by branching."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from critedge.core.flows.preflow import settle
from critedge.core.flows.widening import Widening
from critedge.core.limits.branching import MOST_FAILURES, Branching
from critedge.core.limits.pieces import Stock
from critedge.core.limits.pricing import Pricing
from critedge.core.limits.targets import Targets
from critedge.core.runtime.run import Run
from critedge.core.runtime.steps import StepCounter
from critedge.core.search.chance import log_uniform
from critedge.core.search.loop import Strategy, pass_steps
from critedge.core.structures.arrays import IndexArray, Mask, WeightArray, indices_of

# Prices are drawn within these factors of the best one: to widen a region, and to narrow one.
_DEAR, _CHEAP = (1, 4), (0.5, 1)
# An explorer widens around one centre after another, for this many passes over the network. It
# leaves a centre once no region there can come within this share of the answer it started from.
_WIDENING_PASSES, _MOST_CENTRES, _PROMISE = 20, 30, 0.9
# At most this many failures are chosen anew at a time: by a flow, by packing and by branching.
_MOST_WIDENED, _MOST_PACKED, _MOST_BRANCHED = 8, 30, 3
_BRANCHING_PASSES, _FLOW_PASSES, _PACKING_STEPS = 20, 6, 150_000
_DIVE_STEPS, _DIVING_PASSES, _LEADERS = 30_000, 3000, 4
# A round does more here than in other searches, and more again where nodes are gated.
_STEP_FACTOR, _GATED_STEP_FACTOR = 3, 8
# Nodes are held on their side by amounts that add up to this at most.
_MOST_HELD = 2**60


@dataclass(frozen=True)
class Outcome:
    lack: int
    removed: IndexArray
    region: Mask


@dataclass(frozen=True)
class _Idea:
    region: Mask
    #: The price at which its border is to fail, or 0 if it is to have the whole budget.
    price: float = 0.0


class Search(Strategy[list[_Idea]]):
    def __init__(
        self, targets: Targets, pricing: Pricing, hints: Sequence[IndexArray], run: Run
    ) -> None:
        super().__init__(pricing.targets, run)
        self.targets, self.pricing, self.limit = targets, pricing, pricing.limit
        self.price, bracket = pricing.bracket(self.counter)
        self.beyond = bracket[-1]
        self.branching = Branching(
            targets, targets.spread(self.price, self.counter), _MOST_BRANCHED
        )
        intact = pricing.targets.settled(pricing.targets.capacity, self.counter)
        self.stock = Stock(pricing, np.maximum(intact.excess, 0))
        #: The best outcomes that mostly differ in what fails, the very best first.
        self.leaders: list[Outcome] = []
        self.intact = self._outcome(np.empty(0, np.int32)).lack
        for hint in hints:
            self._climb(self._outcome(np.intersect1d(hint, targets.element)).region)
        self.combine([[_Idea(each, price) for each in bracket for price in (0.0, self.price)]], 0)
        if targets.most_bought <= MOST_FAILURES and not self.is_settled():
            self._dive()

    @property
    def best(self) -> Outcome:
        return self.leaders[0]

    @property
    def pay(self) -> float:
        """What the best answer gets for a unit of the budget."""
        return max(self.best.lack - self.intact, 1) / self.limit

    def is_settled(self) -> bool:
        return self.best.lack >= self.pricing.most_lack - self.targets.slack

    def steps_per_effort(self) -> float:
        factor = _STEP_FACTOR if self.pricing.targets is self.targets else _GATED_STEP_FACTOR
        return factor * super().steps_per_effort()

    def explorers(self, round_number: int) -> list[Callable[[StepCounter], list[_Idea]]]:
        random = partial(self.run.random, round_number)
        one, other = (self.leaders[at] for at in random(0).integers(len(self.leaders), size=2))
        explore = partial(self._explore, self.pay)
        return [
            partial(explore, one, random(1), widens=True, keeps=False),
            partial(explore, one, random(2), widens=False, keeps=False),
            partial(explore, self.best, random(3), widens=True, keeps=True),
            partial(explore, other, random(4), widens=True, keeps=True),
        ]

    def _explore(
        self,
        pay: float,
        start: Outcome,
        random: np.random.Generator,
        counter: StepCounter,
        *,
        widens: bool,
        keeps: bool,
    ) -> list[_Idea]:
        """Widen or narrow the best region at some price. If it `keeps`, most of `start` stays."""
        pricing, targets = self.pricing, self.pricing.targets
        price = self.price * log_uniform(random, *(_DEAR if widens else _CHEAP))
        kept = self._most_of(start, _MOST_WIDENED, random) if keeps else start.removed[:0]
        held, freed = self._holding(start.region, kept)
        flow = targets.wiring.flow(targets.at_price(price), targets.mass + held, counter)
        settle(flow)
        counter.spend(pass_steps(targets, _FLOW_PASSES))
        arcs = targets.capacity, targets.charge, pricing.ranks
        widening = Widening(flow, arcs, targets.mass, widens, int(random.integers(2**62)))
        region = widening.region(freed[:0])
        places = [indices_of(region), targets.wiring.tail[pricing.border(region)]]
        if widens:
            places = [indices_of(~region), indices_of(self.beyond & ~region), freed]
        if not (places := [each for each in places if len(each)]):
            return []
        prices = [(each, pricing.count_above(each)) for each in (price, pay)]
        winners, end = [(-math.inf, freed[:0])] * 2, counter.steps + _WIDENING_PASSES * targets.size
        for _ in range(_MOST_CENTRES):
            place = places[random.integers(len(places))]
            centre = place[random.integers(len(place))]
            found = widening.widen(centre, self.limit, prices[0], prices[1], _PROMISE * start.lack)
            winners = [
                max(pair, key=lambda each: each[0]) for pair in zip(winners, found, strict=True)
            ]
            if counter.expired or counter.steps > end:
                break
        whole, paying = (widening.region(added) for _, added in winners)
        return [_Idea(whole), _Idea(paying, pay), _Idea(region, price)]

    def _holding(self, region: Mask, kept: IndexArray) -> tuple[WeightArray, IndexArray]:
        """Amounts that keep these failures on a region's border, and the nodes beyond the rest."""
        targets, wiring = self.pricing.targets, self.pricing.targets.wiring
        border, held = wiring.leaving(region), np.zeros(len(region), np.int64)
        is_kept = np.isin(border, targets.arcs[targets.rows_of(kept)])
        amount = min(targets.plenty, _MOST_HELD // (len(border) + 1))
        held[wiring.tail[border[is_kept]]], held[wiring.head[border[is_kept]]] = amount, -amount
        return held, wiring.head[border[~is_kept]]

    def _most_of(self, outcome: Outcome, most: int, random: np.random.Generator) -> IndexArray:
        """Its failures without up to `most`: any, or those that are nearest to one place."""
        dropped = random.integers(1, most + 1)
        if random.integers(2) or len(outcome.removed) <= dropped:
            return np.sort(random.permutation(outcome.removed)[dropped:])
        return np.sort(self.targets.by_distance(outcome.removed, random)[dropped:])

    def combine(self, found: Sequence[list[_Idea]], round_number: int) -> None:
        random = self.run.random(round_number, 5)
        for idea in (idea for ideas in found for idea in ideas):
            if idea.price:
                self.stock.add(idea.region, self.pricing.removal(idea.region, idea.price, math.inf))
                self.counter.spend(pass_steps(self.targets, _FLOW_PASSES // 2))
            else:
                self._climb(idea.region)
        kept = self._outcome(self._most_of(self.best, _MOST_PACKED, random))
        taken = kept.region & bool(len(kept.removed))
        packed = self.stock.pack(self._room(kept.removed), taken, self.pay, random)
        self._climb(self._outcome(np.union1d(kept.removed, packed)).region)
        self.counter.spend(_PACKING_STEPS)
        self._branch(self.leaders[random.integers(len(self.leaders))], random)
        self._branch(self.best, random)

    def _dive(self) -> None:
        targets, floor = self.targets, self.intact + int(_PROMISE * self.pay * self.limit)
        flow = targets.spread(self.pay / 2, self.counter)
        found = Branching(targets, flow, targets.most_bought).dives(
            self.limit, floor, _DIVE_STEPS, _DIVING_PASSES * targets.size
        )
        for _, chosen in found.records[-_LEADERS:]:
            self._climb(self._outcome(targets.removal(chosen)).region)

    def _branch(self, outcome: Outcome, random: np.random.Generator) -> None:
        targets, kept = self.targets, self._most_of(outcome, _MOST_BRANCHED, random)
        floor, steps = outcome.lack + targets.slack, _BRANCHING_PASSES * targets.size
        if better := self.branching.worst(targets.of(kept), self._room(kept), floor, steps).records:
            self._climb(self._outcome(np.union1d(kept, targets.removal(better[-1][1]))).region)

    def _climb(self, region: Mask) -> None:
        """In turn, the best failures for a region and the region that they leave short."""
        reached = self._outcome(self.pricing.removal(region))
        while not np.array_equal(reached.removed, removed := self.pricing.removal(reached.region)):
            if (further := self._outcome(removed)).lack <= reached.lack:
                break
            reached = further
        self.stock.add(reached.region, reached.removed)

    def _room(self, removed: IndexArray) -> int:
        return self.limit - int(self.targets.problem.units[removed].sum())

    def _outcome(self, removed: IndexArray) -> Outcome:
        lack = self.branching.repair.unsent_without(self.targets.of(removed))
        region = self.pricing.targets.region(self.branching.repair.stranded(), removed)
        self.counter.spend(pass_steps(self.targets, 2))
        outcome, own = Outcome(lack, removed, region), set(removed.tolist())
        unlike = [
            e for e in self.leaders if 2 * len(own.intersection(e.removed.tolist())) < len(own)
        ]
        ahead = sum(each.lack >= lack for each in self.leaders)
        if self._room(removed) >= 0 and ahead == sum(each.lack >= lack for each in unlike):
            self.leaders = sorted([*unlike, outcome], key=lambda each: -each.lack)[:_LEADERS]
        return outcome
