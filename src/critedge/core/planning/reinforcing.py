"""The plan that leaves the most after its worst failure: plan and attack are solved in turn."""

import contextlib
import math
from dataclasses import dataclass, replace

import numpy as np

from critedge.core.errors import InputError
from critedge.core.limits.serving import Limited
from critedge.core.model.budget import Budget
from critedge.core.model.exact import exact_sum
from critedge.core.model.problem import Answer
from critedge.core.planning.attacks import Pool
from critedge.core.planning.covering import Covering, rows_of
from critedge.core.planning.offers import Offers, Plan
from critedge.core.planning.ranks import find_spots
from critedge.core.planning.solver import Solver
from critedge.core.structures.arrays import IndexArray, indices_of

# An effort of 1 buys this many rounds of local search, each an attack at a share of that effort.
_ROUNDS, _MOST_ROUNDS, _EFFORT_SHARE = 60, 200, 0.08
# It also buys this many attacks on plans that cover the rows, and more the fewer edges there are.
_ATTACKS, _ATTACKED_EDGES = 60, 10_000
# Attacks that are proven are quick, and their rows tell most, so there are more; of short ones too.
_PROVEN_FACTOR, _SHORT_FACTOR = 9, 3
# Shares of the time left: for the first cut, for all rounds, and for each one of them.
_FIRST_SHARE, _ROUNDS_SHARE, _ROUND_SHARE = 0.15, 0.8, 0.04
# The row of a longer attack is too easily covered to say much.
_SHORT_ATTACK = 10
# On a network of so few edges, the attack on the last plan is solved exactly.
_SMALL = 40
# So many weak spots are taken as rows at a time, and they may overlap so much.
_SPOTS, _OVERLAP = 8, 0.6


@dataclass(frozen=True)
class Reinforcement:
    """Each attack is in the elements of its own network, as `Offers.carried_out` gives it."""

    plan: Plan
    before: Answer
    after: Answer
    is_optimal: bool


def reinforce(
    offers: Offers, budget: Budget, solver: Solver, *, spends_all: bool = False
) -> Reinforcement:
    """If it `spends_all`, what no attack used fills a plan that had no need of all the money."""
    bare, old = offers.carried_out(())
    before = solver.for_step(_FIRST_SHARE).solve(bare, budget)
    contest = _Contest(
        offers, budget, replace(solver.uncertified(), run=solver.run.portion(_ROUNDS_SHARE))
    )
    contest.record((), before)
    contest.play()
    plan = contest.best or contest.untried
    plan = _filled(offers, plan) if spends_all else plan
    (network, elements), after = offers.carried_out(plan), contest.answers.get(plan)
    if after is None or not after.is_proven(network):
        after = solver.solve(network, budget, [] if after is None else [after.removed])
    # What works against the plan works without it, unless it has a group that weighs more there.
    attack = indices_of(np.isin(old, elements[after.removed]))
    if budget.covers(exact_sum(bare.weights[attack])):
        before = replace(before, removed=min(before.removed, attack, key=bare.rank))
    is_optimal = after.lower_bound is not None and after.lower_bound >= contest.covering.ceiling
    return Reinforcement(plan, before, after, is_optimal)


def _filled(offers: Offers, plan: Plan) -> Plan:
    """All prices are 1."""
    spare = indices_of(offers.is_offered & ~offers.flags(plan))
    spare = spare[np.argsort(offers.network.weights[spare], kind="stable")]
    return tuple(sorted([*plan, *spare[: int(offers.money.allowance) - len(plan)].tolist()]))


class _Contest:
    def __init__(self, offers: Offers, budget: Budget, solver: Solver) -> None:
        self.offers, self.budget, self.solver, self.run = offers, budget, solver, solver.run
        self.covering = Covering(offers, solver.run)
        #: The worst attack found on each plan, and what it leaves.
        self.answers: dict[Plan, Answer] = {}
        self.left: dict[Plan, int] = {}
        self.attacks: list[IndexArray] = []
        self.untried: Plan = ()
        edges = offers.network.first_node - int(offers.is_new.sum())
        self.is_small = edges <= _SMALL
        self.most_attacks = max(_ATTACKS, _ATTACKED_EDGES / (edges + 1)) * self.run.effort

    @property
    def best(self) -> Plan:
        most = max(self.left.values())
        return min((plan for plan in self.left if self.left[plan] == most), key=self.offers.price)

    def play(self) -> None:
        first, has_limits = self.answers[()], self.offers.network.limits is not None
        is_proven = first.lower_bound is not None and first.lower_bound >= self.left[()]
        if is_proven:
            self._cover(_PROVEN_FACTOR)
        elif has_limits or self.is_small:
            self._cover()
        # Where there is no time to cover, local search still gives a plan.
        is_open = self.covering.ceiling > self.left[self.best]
        if is_open and not has_limits and not (is_proven and self.best):
            self._search_locally()
            if len(first.removed) <= _SHORT_ATTACK:
                self._cover(_SHORT_FACTOR)
        self._economise()

    def record(self, plan: Plan, answer: Answer) -> None:
        network, elements = self.offers.carried_out(plan)
        left = network.connectivity(answer.removed)
        if left <= self.left.get(plan, left):
            self.answers[plan], self.left[plan] = answer, left
        self.attacks.append(elements[answer.removed])
        removals = [answer.removed]
        if answer.is_proven(network) and not self.is_small:
            plain = network
            if isinstance(network.measure, Limited):  # where they take far longer to list
                plain = replace(network, measure=network.measure.unlimited, limits=None)
            spots = find_spots(plain, self.budget, self.run.bounded())
            removals += [spot.removed for spot in spots.listed(_SPOTS, _OVERLAP)]
        for removed in removals:
            self.covering.rows += rows_of(
                self.offers, self.budget, plan, network, elements, removed
            )
        # A search may have missed an attack on the best plan that it has since found on another.
        while (most := self.covering.most_left(self.best)) < self.left[self.best]:
            self.left[self.best] = most

    def _attack(
        self, plan: Plan, hint: IndexArray | None = None, *, is_quick: bool = False
    ) -> None:
        """A quick attack may flatter a plan, so one that seems the best gets a full one too."""
        (network, elements), most = self.offers.carried_out(plan), self.left[self.best]
        hints = [] if hint is None else [indices_of(np.isin(elements, hint) & network.can_fail)]
        answer = self.solver.for_step(_ROUND_SHARE, _EFFORT_SHARE).solve(
            network, self.budget, hints
        )
        if (
            not (is_quick or answer.is_proven(network))
            and network.connectivity(answer.removed) >= most
        ):
            answer = self.solver.for_step(_ROUND_SHARE).solve(
                network, self.budget, [answer.removed]
            )
        self.record(plan, answer)

    def _is_settled(self, plan: Plan) -> bool:
        """Whether its worst attack is as well known as it will be. If not, it is attacked anew."""
        network = self.offers.carried_out(plan)[0]
        if (
            not self.is_small
            or self.answers[plan].is_proven(network)
            or self.solver.method not in ("auto", "exact")
        ):
            return True
        left = self.left[plan]
        with contextlib.suppress(InputError):  # there may be too many ways for nodes to fail
            self.record(
                plan,
                replace(self.solver, method="exact")
                .for_step(_ROUND_SHARE)
                .solve(network, self.budget),
            )
        return self.left[plan] == left

    def _cover(self, factor: float = 1) -> None:
        end = len(self.attacks) + (count := factor * self.most_attacks)
        while len(self.attacks) < end and not self.run.expired():
            if (plan := self.covering.better(self.left[self.best])) is not None:
                self._attack(plan)
            elif self._is_settled(self.best):
                return
            self.run.report("plan", 1 - (end - len(self.attacks)) / count if end < math.inf else 0)

    def _economise(self) -> None:
        """Look for a cheaper plan that leaves as much."""
        end = len(self.attacks) + min(self.most_attacks, _MOST_ROUNDS) * (
            1 if self.covering.ceiling <= self.left[self.best] else 0
        )
        while len(self.attacks) < end and not self.run.expired():
            plan = self.covering.cheapest(self.left[best := self.best])
            if plan is not None and self.offers.price(plan) < self.offers.price(best):
                self._attack(plan)
            elif self._is_settled(best):
                return

    def _search_locally(self) -> None:
        """Each plan is the best found against all attacks so far, and is then attacked anew."""
        pool, random, known = Pool(self.offers), self.run.random(0), set(self.left)
        pool.add(self.attacks[0])
        best: Plan = ()
        tried, rounds = [best], math.ceil(min(_ROUNDS * math.sqrt(self.run.effort), _MOST_ROUNDS))
        for number in range(rounds):
            plan = tuple(pool.best_defence(best, random, self.run))
            if self.run.expired():  # an untried plan is better than none
                self.untried = plan
                break
            # The pool is exact for a plan that was attacked, and flatters any other.
            if number and pool.outcomes(plan)[0] <= pool.outcomes(best)[0]:
                break
            self._attack(plan, pool.worst_for(plan), is_quick=True)
            pool.add(self.attacks[-1])
            tried.append(plan)
            best = max(tried, key=pool.outcomes)
            self.run.report("plan", (number + 1) / rounds)
        # Quick attacks flatter the other plans, which the pool knows to be no better.
        for plan in set(tried) - known - {best}:
            del self.left[plan]
        if best and not self.run.expired():
            self._attack(best, pool.worst_for(best))
