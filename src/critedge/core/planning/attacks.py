"""What a plan must withstand: an outage, one of some hazards, and whatever else a budget buys."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from critedge.core.model.budget import Budget
from critedge.core.model.exact import exact_sum
from critedge.core.model.problem import Answer
from critedge.core.planning.offers import Offers, Plan
from critedge.core.planning.outage import outage_of, worst_after
from critedge.core.planning.solver import Solver
from critedge.core.structures.arrays import IndexArray, indices_of


@dataclass(frozen=True)
class Attack:
    """A failure under one plan. Its elements are numbered as in the offers."""

    plan: Plan
    #: Which hazard strikes, and the edges that do not withstand it.
    hazard: int
    struck: IndexArray
    #: What the budget buys, and all that fails.
    bought: IndexArray
    removed: IndexArray
    left: int
    #: On what any attack on this plan leaves.
    lower_bound: int | None = None

    @property
    def is_proven(self) -> bool:
        return self.lower_bound is not None and self.lower_bound >= self.left


@dataclass(frozen=True)
class Threat:
    #: The elements that fail whatever the plan.
    outage: IndexArray
    #: The edges of each hazard. They fail for nothing, unless a plan has hardened them.
    hazards: Sequence[IndexArray]
    #: None if nothing else fails.
    budget: Budget | None

    @property
    def has_hazards(self) -> bool:
        return any(map(len, self.hazards))

    def attacks(
        self, offers: Offers, plan: Plan, solver: Solver, hints: Sequence[IndexArray] = ()
    ) -> list[Attack]:
        """The worst that is found with each hazard, worst first."""
        network, elements = offers.carried_out(plan)
        found, starts = [], [indices_of(np.isin(elements, hint)) for hint in hints]
        for hazard in range(count := len(self.hazards)):
            attack = self.counted(offers, plan, hazard, elements[:0])
            answer = Answer(elements[:0], attack.left)
            if self.budget is not None:
                step = solver.for_step(1 / (count - hazard)) if count > 1 else solver
                outage = elements.searchsorted(attack.removed).astype(np.int32)
                answer = worst_after(network, outage, self.budget, step, starts)
                attack = self.counted(offers, plan, hazard, elements[answer.removed])
            found.append((attack, answer.lower_bound))
        bounds = [bound for _, bound in found if bound is not None]
        bound = min(bounds) if len(bounds) == count else None
        attacks = (replace(attack, lower_bound=bound) for attack, _ in found)
        return sorted(attacks, key=lambda attack: attack.left)

    def counted(self, offers: Offers, plan: Plan, hazard: int, bought: IndexArray) -> Attack:
        network, elements = offers.carried_out(plan)
        edges = self.hazards[hazard]
        struck = edges[offers.is_new[edges] == offers.flags(plan)[edges]]
        outage = outage_of(network, elements.searchsorted(struck), struck[:0])
        given = indices_of(np.isin(elements, np.r_[self.outage, bought]))
        removed = np.union1d(outage, given)
        left = network.connectivity(removed) if len(removed) else network.initial_connectivity
        return Attack(plan, hazard, struck, bought, elements[removed], left)

    def repeated(self, offers: Offers, plan: Plan, attack: Attack) -> Attack | None:
        """The same attack on another plan, as far as it goes, or None if it costs too much."""
        network, elements = offers.carried_out(plan)
        usable = indices_of(np.isin(elements, attack.bought) & network.can_fail)
        if self.budget is not None and not self.budget.covers(exact_sum(network.weights[usable])):
            return None
        return self.counted(offers, plan, attack.hazard, elements[usable])
