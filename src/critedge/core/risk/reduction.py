"""The plan that leaves the most on average.

A small problem is solved by trying every plan. Otherwise an estimate of the risk shows what each
measure would save, an integer program proposes a plan from that, and fresh estimates judge between
the proposals.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from critedge.core.model.budget import Budget
from critedge.core.model.exact import exact_sum
from critedge.core.planning.offers import Offers, Plan
from critedge.core.risk.chances import Chances, Combination, Estimate
from critedge.core.risk.expectation import expected_loss
from critedge.core.risk.savings import Savings
from critedge.core.risk.summation import MOST_THINGS, States
from critedge.core.risk.tuning import REDUCTION
from critedge.core.runtime.run import Run
from critedge.core.search.increments import steps_per_count
from critedge.core.structures.arrays import IndexArray, RealArray, indices_of

# Plans whose expected losses agree to this share are equally good, and the cheaper one is taken.
_TIE = 1e-11
# With a time limit, choosing the plan gets this share of it, and each estimate this share of that.
_CHOOSING_SHARE, _ESTIMATE_SHARE = 0.7, 0.1


@dataclass(frozen=True)
class Exposure:
    """What can be bought, and how likely each element is to fail if it is not hardened."""

    offers: Offers
    stated: RealArray
    #: The elements that are out whatever the plan.
    outage: IndexArray

    def chances(self, plan: Plan) -> tuple[Chances, IndexArray]:
        """Those under a plan, and what each element of its whole network is in the offers."""
        network, elements = self.offers.carried_out(plan)
        outage = indices_of(np.isin(elements, self.outage))
        return Chances(network, self.stated[elements], outage), elements


def least_risky_plan(exposure: Exposure, run: Run) -> tuple[Plan, bool]:
    """The best plan that is found, and whether it is proven the best."""
    if (plan := _try_every_plan(exposure, run)) is not None:
        return plan, True
    return _Search(exposure, run.portion(_CHOOSING_SHARE)).best(), False


def _added(chances: Chances, bare: Chances) -> float:
    """What a plan's new links add to the intact network, which comes off its expected loss."""
    added = chances.network.initial_connectivity - bare.network.initial_connectivity
    return float(added * bare.network.measure.unit)


def _try_every_plan(exposure: Exposure, run: Run) -> Plan | None:
    """Hardening only changes the probabilities of the states, so plans can share their losses."""
    offers, groups = exposure.offers, exposure.offers.network.groups
    bare = exposure.chances(())[0]
    if (things := np.count_nonzero(bare.failing)) > MOST_THINGS:
        return None
    plans = list(itertools.islice(_all_plans(offers), REDUCTION.most_plans + 1))
    changes_losses = offers.is_new.copy()
    changes_losses[groups.edges[~groups.in_segment]] = True
    families: dict[Plan, list[Plan]] = {}
    for plan in plans:
        families.setdefault(tuple(each for each in plan if changes_losses[each]), []).append(plan)
    sizes = [int(things + offers.is_new[list(key)].sum()) for key in families]
    steps = sum(1 << size for size in sizes) * steps_per_count(bare.network)
    is_quick = steps <= REDUCTION.exact_steps * max(run.bounded().effort, 1)
    if len(plans) > REDUCTION.most_plans or max(sizes) > MOST_THINGS or not is_quick:
        return None
    values, run = {}, run.portion(_CHOOSING_SHARE)
    for key, family in families.items():
        if run.expired():
            return None
        chances, elements = exposure.chances(key)
        # What is certain to fail needs both of its states here, since it may be hardened.
        states = States(chances.network, chances.failing / 2, run)
        for plan in family:
            stated = np.where(offers.flags(plan) & ~offers.is_new, 0, exposure.stated)[elements]
            probabilities = states.probabilities(chances.failing_if(stated))
            values[plan] = float(probabilities @ states.losses) - _added(chances, bare)
        run.report("plan", len(values) / len(plans))
    least = min(values.values())
    best = (p for p in plans if values[p] <= least + _TIE * max(abs(least), abs(values[()])))
    return min(best, key=lambda plan: (offers.price(plan), len(plan)))


def _all_plans(offers: Offers, plan: Plan = ()) -> Iterator[Plan]:
    yield plan
    offered = indices_of(offers.is_offered)
    for element in offered[offered > max(plan, default=-1)].tolist():
        if offers.fits(longer := (*plan, element)):
            yield from _all_plans(offers, longer)


class _Search:
    def __init__(self, exposure: Exposure, run: Run) -> None:
        self.exposure, self.offers, self.run = exposure, exposure.offers, run
        self._values: dict[Plan, float] = {}
        self._findings: dict[Plan, tuple[RealArray, list[Combination]]] = {}
        self._bare = exposure.chances(())[0]

    def best(self) -> Plan:
        self._judge((), effort=1)
        savings = self._savings(())
        proposals = savings.greedy(self._spare(())), savings.best_within(self._spare(()), self.run)
        for plan in proposals:
            self._judge(plan)
        if not all(self._adds_up(plan, savings) for plan in proposals):
            self._explore()
        return self._better_of(proposals[0], self._leader())

    def _adds_up(self, plan: Plan, savings: Savings) -> bool:
        """If the measures save together what they save alone, the first proposal is the best."""
        saved, promised = self._values[()] - self._values[plan], savings.alone[list(plan)].sum()
        is_close = abs(saved - promised) <= REDUCTION.additive_share * promised
        return bool(is_close and not (self.offers.is_new & self.offers.is_offered).any())

    def _explore(self) -> None:
        """Spend the money in stages, and then choose parts of the best plan anew."""
        money, random = self.offers.money.allowance, self.run.random(0)
        plan: Plan = ()
        for stage in range(1, REDUCTION.stages + 1):
            if self.run.expired():
                break
            plan = self._extended(plan, money * stage / REDUCTION.stages)
            self.run.report("plan", stage / (REDUCTION.stages + REDUCTION.rounds))
        rounds, number = REDUCTION.rounds * self.run.effort, 0
        while number < rounds and not self.run.expired() and (best := self._leader()):
            dropped, number = math.ceil(REDUCTION.renewed_share * len(best)), number + 1
            self._extended(tuple(sorted(random.permutation(best)[dropped:].tolist())), money)
            self.run.report("plan", (REDUCTION.stages + number) / (REDUCTION.stages + rounds))

    def _better_of(self, greedy: Plan, leader: Plan) -> Plan:
        """The plain rule of most saved for the price stands unless it is clearly beaten.

        The leader of many rough estimates is partly just lucky, so both are estimated afresh.
        """
        if leader == greedy or self.run.expired():
            return leader
        run = replace(self.run, seed=self.run.seed + 1)
        (first, first_spread), (second, second_spread) = (
            self._value(plan, 1, run)[:2] for plan in (greedy, leader)
        )
        return leader if second + math.hypot(first_spread, second_spread) <= first else greedy

    def _leader(self) -> Plan:
        return min(self._values, key=lambda plan: (self._values[plan], self.offers.price(plan)))

    def _extended(self, plan: Plan, money: Fraction) -> Plan:
        more = self._savings(plan).best_within(self._spare(plan, money), self.run)
        self._judge(plan := tuple(sorted(plan + more)))
        return plan

    def _spare(self, plan: Plan, money: Fraction | None = None) -> Budget:
        money = self.offers.money.allowance if money is None else money
        return Budget(0, money - exact_sum(self.offers.prices[list(plan)]))

    def _savings(self, plan: Plan) -> Savings:
        self._judge(plan)
        chances, elements = self.exposure.chances(plan)
        return Savings(self.offers, plan, chances, elements, *self._findings[plan])

    def _judge(self, plan: Plan, effort: float = REDUCTION.comparing_effort) -> None:
        if plan not in self._values:
            self._values[plan], _, estimate = self._value(plan, effort, self.run)
            self._findings[plan] = estimate.importance, estimate.combinations

    def _value(self, plan: Plan, effort: float, run: Run) -> tuple[float, float, Estimate]:
        """What a plan loses against the bare network, and half of the interval around that."""
        chances, run = self.exposure.chances(plan)[0], run.bounded().portion(_ESTIMATE_SHARE)
        estimate = expected_loss(chances, replace(run, effort=effort * run.effort, bar=None))
        spread = estimate.interval[1] - estimate.lost
        return estimate.lost - _added(chances, self._bare), spread, estimate
