"""The best removal so far and a bound, and the exact methods that bring the two together."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from critedge.core.errors import TooLarge
from critedge.core.measures.served import ServedDemand
from critedge.core.mip.formulation import solve_program
from critedge.core.model.problem import Answer, Problem
from critedge.core.runtime.run import Run
from critedge.core.structures.arrays import IndexArray, indices_of
from critedge.core.supply.branching import MOST_FAILURES, Findings, FlowBranching
from critedge.core.supply.pricing import Pricing
from critedge.core.supply.program import SupplyProgram
from critedge.core.supply.targets import Targets, without_equivalents
from critedge.core.supply.tuning import PROOF

# The integer program is refused beyond the first number of arcs. Below the second, it is quick
# enough to be run merely to find a cheaper answer that does as much.
_MOST_ARCS, _FEW_ARCS = 400_000, 400


class Attempt:
    """Whatever costs nothing has failed in every removal here."""

    def __init__(self, problem: Problem, reached: int | None = None) -> None:
        """If only a bound is wanted, `reached` is the connectivity that a known answer leaves."""
        assert isinstance(problem.network.measure, ServedDemand)
        self.problem, self.network, self.measure = problem, problem.network, problem.network.measure
        self.best = self._free = indices_of(problem.removable & (problem.units == 0))
        self.left = self.network.connectivity(self._free) if reached is None else reached
        self.bound = self.network.connectivity(indices_of(problem.removable))
        self._is_cheapest = False

    @property
    def is_proven(self) -> bool:
        return self.bound >= self.left

    @property
    def has_done_harm(self) -> bool:
        return self.left < self.network.initial_connectivity

    @property
    def is_hopeful(self) -> bool:
        """Whether so few can fail that branching may finish."""
        return self.targets.most_bought <= PROOF.hopeful_failures

    @cached_property
    def targets(self) -> Targets:
        return Targets(self.problem, without_equivalents(self.problem), self._free)

    @cached_property
    def pricing(self) -> Pricing:
        targets = self.targets
        if len(self.network.nodes_among(targets.element)):
            targets = Targets(self.problem, targets.removable, self._free, splits_nodes=True)
        return Pricing(targets)

    @property
    def priced_bound(self) -> int:
        """What the flows at a price have proven so far."""
        return self._served(self.pricing.most_deficit)

    def in_one_layer(self) -> "Attempt":
        simpler = self.measure.in_one_layer()
        return self if simpler is self.measure else Attempt(self.problem.measured_by(simpler))

    def first_steps(self) -> float:
        """What branching gets before any search."""
        if self.targets.most_bought > PROOF.proven_failures:
            return PROOF.trial_steps
        return max(PROOF.proof_steps, PROOF.proof_passes * self.targets.size)

    def consider(self, removed: IndexArray) -> None:
        removed = np.union1d(removed, self._free)
        if (rank := self.network.rank(removed)) < (self.left, self.network.cost(self.best)):
            self.best, self.left = removed, rank[0]

    def raise_bound(self, bound: int) -> None:
        self.bound = max(self.bound, bound)

    def relax(self, run: Run) -> None:
        if not self.is_proven and self.targets.most_bought:
            self.pricing.bracket(run.counter())
            self.raise_bound(self.priced_bound)

    def branch(self, run: Run, steps: float) -> None:
        if self.is_proven or not steps or run.expired() or self.targets.most_bought > MOST_FAILURES:
            return
        if found := self._branched(run, self.problem.limit, self._deficit, steps):
            most = max(self._recount(found, run, with_ties=False), found.unexplored)
            self.raise_bound(min(self.left, self._served(most)))

    def economise(self, run: Run, steps: float) -> None:
        """Once the damage is proven the worst, look for a cheaper way to do it."""
        while self.is_proven and not self._is_cheapest and not run.expired():
            self.best = self._without_idle(self.best)
            self.best = np.union1d(self.best, self._free)
            cost = int(self.problem.units[self.best].sum())
            if self.targets.least_costs.searchsorted(cost) > MOST_FAILURES:
                return
            found = self._branched(run, cost - 1, self._deficit - 1, steps) if cost else None
            if found:
                self._recount(found, run, with_ties=True)
            if int(self.problem.units[self.best].sum()) == cost:
                self._is_cheapest = not (found and found.unexplored)
                return

    def close_gap(self, run: Run) -> None:
        """Find the optimum, unless the run is spent first."""
        self.relax(run.portion(PROOF.stage_share))
        if not self.is_proven and (self.is_hopeful or self.targets.slack):
            self.branch(run.portion(PROOF.stage_share), PROOF.exact_steps)
        self.economise(run.portion(PROOF.stage_share), PROOF.exact_steps)
        is_small = len(self.network.tails) <= _FEW_ARCS // 2
        if not run.expired() and (not self.is_proven or (is_small and not self._is_cheapest)):
            self._solve_program(run)
        self.branch(run, math.inf)  # HiGHS's floats may have left a tie undecided

    def answer(self, *, always_bounded: bool) -> Answer:
        bound = min(self.bound, self.left) if always_bounded or self.is_proven else None
        return Answer(self._without_idle(self.best), bound)

    @property
    def _deficit(self) -> int:
        """That of the best answer, in the amounts of the targets."""
        return (self.measure.demand - self.left) // self.targets.scale

    def _served(self, deficit: int) -> int:
        return self.measure.demand - deficit * self.targets.scale

    def _branched(self, run: Run, spare: int, floor: int, steps: float) -> Findings | None:
        """The removals within `spare` whose deficit is above `floor`, or None if time ran out."""
        targets, counter = self.targets, run.counter()
        damage = (self.network.initial_connectivity - self.left) // targets.scale
        # The fewer targets carry as much as the best answer gains for their cost, the fewer branch.
        flow = targets.spread(damage / max(self.problem.limit, 1) / 2, counter)
        if counter.expired:  # the flow may not be settled
            return None
        branching = FlowBranching(targets, flow, min(targets.most_bought, MOST_FAILURES))
        return branching.worst(self.best[:0], spare, floor, steps)

    def _recount(self, found: Findings, run: Run, *, with_ties: bool) -> int:
        """Consider the records that may be better, and return the worst that was passed over."""
        for count, (value, chosen) in enumerate(sorted(found.records, key=lambda each: -each[0])):
            if self._served(value) > (self.left if with_ties else self.left - 1):
                break
            if count and (count >= PROOF.most_recounts or run.expired()):
                return value
            self.consider(self.targets.removal(chosen))
        return 0

    def add_greedily(self, run: Run) -> None:
        """Fail the worst single element again and again, which gives branching a floor.

        It takes only a few passes, so if nothing harmful is known yet it goes on past the deadline.
        """
        if self.is_proven or self.targets.most_bought > MOST_FAILURES:
            return
        if not self.has_done_harm:
            run = replace(run, deadline=math.inf)
        elif run.expired():
            return
        targets, spare, removed = self.targets, self.problem.limit, self.best[:0]
        branching = FlowBranching(targets, targets.settled(targets.capacity, run.counter()), 1)
        deficit, steps = branching.repair.unsent_without(removed), PROOF.trial_steps
        while records := branching.worst(targets.of(removed), spare, deficit, steps).records:
            deficit, chosen = max(records, key=lambda record: record[0])
            removed = np.union1d(removed, targets.removal(chosen))
            spare -= targets.cost[chosen[0]]
        self.consider(removed)

    def _solve_program(self, run: Run) -> None:
        if (arcs := len(self.targets.capacity)) > _MOST_ARCS:
            raise TooLarge(
                f"the network is too large for method='exact' at this budget: it has {arcs // 2:,} "
                f"edges, and the limit is {_MOST_ARCS // 2:,}. Use method='auto' with certify=True"
            )
        program = SupplyProgram(self.targets)
        known = np.isin(program.elements, self.best).astype(np.int32)
        found, bound = solve_program(program, known, run)
        if not self.problem.fits(self.best):  # only rounded units let it fit
            self.left = self.network.initial_connectivity + 1
        self.consider(program.removal(found))
        self.raise_bound(bound)

    def _without_idle(self, removed: IndexArray) -> IndexArray:
        """Leave out what does not touch the short nodes and, of a few, what adds nothing."""
        network, (edges, elements) = self.network, self.network.exposure
        is_short = self.measure.short_in_model(network.remains(removed))
        is_needed, nodes = np.zeros(len(network.weights), bool), network.nodes_among(removed)
        for layer in is_short.reshape(-1, max(network.node_count, 1)):
            is_needed[elements[network.between(layer)[edges]]] = True
            is_needed[network.first_node + nodes] |= layer[nodes]
        if not is_needed[removed].all():
            removed = min(removed[is_needed[removed]], removed, key=network.connectivity)
        if len(removed) <= MOST_FAILURES:
            for element in removed[np.argsort(network.weights[removed], kind="stable")[::-1]]:
                if network.connectivity(rest := removed[removed != element]) == self.left:
                    removed = rest
        return removed
