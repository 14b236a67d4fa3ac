"""The search within limits, which works on the flow itself.

A flow at some price gives a region that goes short, which is then widened or narrowed until its
border fits the budget. Pieces of such regions are packed together, and branching exchanges a few
failures at a time.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from critedge.core.flows.preflow import settle
from critedge.core.flows.widening import Widening
from critedge.core.runtime.run import Run
from critedge.core.runtime.steps import StepCounter
from critedge.core.search.chance import log_uniform
from critedge.core.search.loop import pass_steps
from critedge.core.search.relay import Stage
from critedge.core.structures.arrays import IndexArray, Mask, WeightArray, indices_of
from critedge.core.supply.branching import FlowBranching
from critedge.core.supply.packing import Packing
from critedge.core.supply.pricing import Pricing
from critedge.core.supply.targets import Targets
from critedge.core.supply.tuning import REFINEMENT

# What a flow and a packing are counted as.
_FLOW_PASSES, _PACKING_STEPS = 6, 150_000
# Nodes are held on their side by amounts that add up to this at most.
_MOST_HELD = 2**60


@dataclass(frozen=True)
class Outcome:
    deficit: int
    removed: IndexArray
    region: Mask


@dataclass(frozen=True)
class _Proposal:
    region: Mask
    #: The price at which its border is to fail, or 0 if it is to have the whole budget.
    price: float = 0.0


class Refinement(Stage[list[_Proposal]]):
    def __init__(
        self, targets: Targets, pricing: Pricing, hints: Sequence[IndexArray], run: Run
    ) -> None:
        super().__init__(pricing.targets, run)
        self.targets, self.pricing, self.limit = targets, pricing, pricing.limit
        self.price, bracket = pricing.bracket(self.counter)
        self.beyond = bracket[-1]
        self.branching = FlowBranching(
            targets, targets.spread(self.price, self.counter), REFINEMENT.most_branched
        )
        intact = pricing.targets.settled(pricing.targets.capacity, self.counter)
        self.packing = Packing(pricing, np.maximum(intact.excess, 0))
        #: The best outcomes that mostly differ in what fails, the very best first.
        self.elite: list[Outcome] = []
        self.intact = self._outcome(np.empty(0, np.int32)).deficit
        for hint in hints:
            self.adopt(hint)
        self.combine(
            [[_Proposal(each, price) for each in bracket for price in (0.0, self.price)]], 0
        )

    @property
    def best(self) -> Outcome:
        return self.elite[0]

    @property
    def gain_rate(self) -> float:
        """What the best answer gets for a unit of the budget."""
        return max(self.best.deficit - self.intact, 1) / self.limit

    def removal(self) -> IndexArray:
        return np.union1d(self.best.removed, self.targets.gone)

    def adopt(self, removed: IndexArray) -> None:
        self._climb(self._outcome(self.targets.standing_for(removed)).region)

    def is_settled(self) -> bool:
        return self.best.deficit >= self.pricing.most_deficit - self.targets.slack

    def steps_per_effort(self) -> float:
        factor = (
            REFINEMENT.step_factor
            if self.pricing.targets is self.targets
            else REFINEMENT.node_step_factor
        )
        return factor * super().steps_per_effort()

    def explorers(self, round_number: int) -> list[Callable[[StepCounter], list[_Proposal]]]:
        random = partial(self.run.random, round_number)
        one, other = (self.elite[at] for at in random(0).integers(len(self.elite), size=2))
        explore = partial(self._explore, self.gain_rate)
        return [
            partial(explore, one, random(1), widens=True, keeps=False),
            partial(explore, one, random(2), widens=False, keeps=False),
            partial(explore, self.best, random(3), widens=True, keeps=True),
            partial(explore, other, random(4), widens=True, keeps=True),
        ]

    def _explore(
        self,
        gain_rate: float,
        start: Outcome,
        random: np.random.Generator,
        counter: StepCounter,
        *,
        widens: bool,
        keeps: bool,
    ) -> list[_Proposal]:
        """Widen or narrow the best region at some price. If it `keeps`, most of `start` stays."""
        pricing, targets = self.pricing, self.pricing.targets
        price = self.price * log_uniform(
            random, *(REFINEMENT.widening_prices if widens else REFINEMENT.narrowing_prices)
        )
        kept = self._most_of(start, REFINEMENT.most_widened, random) if keeps else start.removed[:0]
        held, freed = self._holding(start.region, kept)
        flow = targets.arcs.flow(targets.at_price(price), targets.mass + held, counter)
        settle(flow)
        counter.spend(pass_steps(targets, _FLOW_PASSES))
        arcs = targets.capacity, targets.charge, pricing.ranks
        widening = Widening(flow, arcs, targets.mass, widens, int(random.integers(2**62)))
        region = widening.region(freed[:0])
        places = [indices_of(region), targets.arcs.tail[pricing.border(region)]]
        if widens:
            places = [indices_of(~region), indices_of(self.beyond & ~region), freed]
        if not (places := [each for each in places if len(each)]):
            return []
        prices = [(each, pricing.count_above(each)) for each in (price, gain_rate)]
        winners, end = (
            [(-math.inf, freed[:0])] * 2,
            counter.steps + REFINEMENT.widening_passes * targets.size,
        )
        for _ in range(REFINEMENT.most_centres):
            place = places[random.integers(len(places))]
            centre = place[random.integers(len(place))]
            found = widening.widen(
                centre, self.limit, prices[0], prices[1], REFINEMENT.promise * start.deficit
            )
            winners = [
                max(pair, key=lambda each: each[0]) for pair in zip(winners, found, strict=True)
            ]
            if counter.expired or counter.steps > end:
                break
        whole, profitable = (widening.region(added) for _, added in winners)
        return [_Proposal(whole), _Proposal(profitable, gain_rate), _Proposal(region, price)]

    def _holding(self, region: Mask, kept: IndexArray) -> tuple[WeightArray, IndexArray]:
        """Amounts that keep these failures on a region's border, and the nodes beyond the rest."""
        targets, arcs = self.pricing.targets, self.pricing.targets.arcs
        border, held = arcs.leaving(region), np.zeros(len(region), np.int64)
        is_kept = np.isin(border, targets.shut_arcs[targets.rows_of(kept)])
        amount = min(targets.infinite, _MOST_HELD // (len(border) + 1))
        held[arcs.tail[border[is_kept]]], held[arcs.head[border[is_kept]]] = amount, -amount
        return held, arcs.head[border[~is_kept]]

    def _most_of(self, outcome: Outcome, most: int, random: np.random.Generator) -> IndexArray:
        """Its failures without up to `most`: any, or those that are nearest to one place."""
        dropped = random.integers(1, most + 1)
        if random.integers(2) or len(outcome.removed) <= dropped:
            return np.sort(random.permutation(outcome.removed)[dropped:])
        return np.sort(self.targets.by_distance(outcome.removed, random)[dropped:])

    def combine(self, found: Sequence[list[_Proposal]], round_number: int) -> None:
        random = self.run.random(round_number, 5)
        for proposal in (proposal for proposals in found for proposal in proposals):
            if proposal.price:
                self.packing.add(
                    proposal.region, self.pricing.removal(proposal.region, proposal.price, math.inf)
                )
                self.counter.spend(pass_steps(self.targets, _FLOW_PASSES // 2))
            else:
                self._climb(proposal.region)
        kept = self._outcome(self._most_of(self.best, REFINEMENT.most_packed, random))
        taken = kept.region & bool(len(kept.removed))
        packed = self.packing.pack(self._spare(kept.removed), taken, self.gain_rate, random)
        self._climb(self._outcome(np.union1d(kept.removed, packed)).region)
        self.counter.spend(_PACKING_STEPS)
        self._branch(self.elite[random.integers(len(self.elite))], random)
        self._branch(self.best, random)

    def _branch(self, outcome: Outcome, random: np.random.Generator) -> None:
        targets, kept = self.targets, self._most_of(outcome, REFINEMENT.most_branched, random)
        floor, steps = outcome.deficit + targets.slack, REFINEMENT.branching_passes * targets.size
        if better := self.branching.worst(
            targets.of(kept), self._spare(kept), floor, steps
        ).records:
            self._climb(self._outcome(np.union1d(kept, targets.removal(better[-1][1]))).region)

    def _climb(self, region: Mask) -> None:
        """In turn, the best failures for a region and the region that they leave short."""
        reached = self._outcome(self.pricing.removal(region))
        while not np.array_equal(reached.removed, removed := self.pricing.removal(reached.region)):
            if (further := self._outcome(removed)).deficit <= reached.deficit:
                break
            reached = further
        self.packing.add(reached.region, reached.removed)

    def _spare(self, removed: IndexArray) -> int:
        return self.limit - int(self.targets.problem.units[removed].sum())

    def _outcome(self, removed: IndexArray) -> Outcome:
        deficit = self.branching.repair.unsent_without(self.targets.of(removed))
        region = self.pricing.targets.region(self.branching.repair.short_nodes(), removed)
        self.counter.spend(pass_steps(self.targets, 2))
        outcome, own = Outcome(deficit, removed, region), set(removed.tolist())
        unlike = [e for e in self.elite if 2 * len(own.intersection(e.removed.tolist())) < len(own)]
        ahead = sum(each.deficit >= deficit for each in self.elite)
        if self._spare(removed) >= 0 and ahead == sum(each.deficit >= deficit for each in unlike):
            self.elite = sorted([*unlike, outcome], key=lambda each: -each.deficit)[
                : REFINEMENT.elite_size
            ]
        return outcome
