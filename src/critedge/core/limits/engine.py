"""Supply within limits: branching for a few failures, and flows at a price for more."""

import math
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from critedge.core.errors import InputError
from critedge.core.limits.branching import MOST_FAILURES, Branching
from critedge.core.limits.pricing import Pricing
from critedge.core.limits.proof import LimitsProgram
from critedge.core.limits.search import Search
from critedge.core.limits.spots import LimitSpots
from critedge.core.limits.targets import Targets, without_equivalents
from critedge.core.mip.formulation import solve_program
from critedge.core.model.network import Network
from critedge.core.model.problem import Answer, Problem
from critedge.core.runtime.run import Run
from critedge.core.search.contract import Engine
from critedge.core.structures.arrays import IndexArray, indices_of

# So many failures are proven by default, within the larger of these steps and passes.
_PROVEN, _PROOF_STEPS, _PROOF_PASSES = 3, 4e9, 20_000
# Up to this many, a proof is tried: before the search, after it, and for longer on request.
_HOPEFUL, _TRIAL_STEPS, _RETRIAL_STEPS, _CERTIFYING_STEPS, _EXACT_STEPS = 7, 1.5e7, 1e8, 4e8, 1e9
_MOST_RECOUNTS, _MOST_ARCS = 2000, 400_000
# The share of the time that is left for each stage before the last.
_STAGE_SHARE = 0.4


class LimitsEngine(Engine):
    def search(self, problem: Problem, run: Run) -> Answer:
        attempt = _Attempt(problem)
        attempt.search(run)
        return attempt.answer(always_bounded=False)

    def prove(self, problem: Problem, run: Run) -> Answer:
        attempt = _Attempt(problem)
        attempt.search(run.bounded().portion(_STAGE_SHARE))
        if attempt.targets.most_bought <= _HOPEFUL or attempt.targets.slack:
            attempt.branch(run.portion(_STAGE_SHARE), _EXACT_STEPS)
        attempt.solve_program(run)
        attempt.branch(run, math.inf)  # HiGHS's floats may have left a tie undecided
        return attempt.answer(always_bounded=True)

    def bound(self, problem: Problem, run: Run, reached: int) -> int:
        attempt = _Attempt(problem, reached)
        attempt.pricing.bracket(run.counter())
        attempt.raise_bound(attempt.pricing.most_lack)
        attempt.branch(run, _CERTIFYING_STEPS * run.effort)
        return min(attempt.bound, reached)

    def spots(self, problem: Problem, run: Run) -> LimitSpots:
        return LimitSpots(problem, run, partial(_pieces, problem, run.bounded()))


def _pieces(problem: Problem, run: Run) -> list[IndexArray]:
    attempt = _Attempt(problem)
    if not attempt.targets.most_bought:
        return []
    search = Search(
        attempt.targets, attempt.pricing, [], replace(run.portion(_STAGE_SHARE), bar=None)
    )
    search.improve()
    return search.stock.removals()


class _Attempt:
    """The best removal so far, what it leaves, and a bound. What costs nothing has failed."""

    def __init__(self, problem: Problem, reached: int | None = None) -> None:
        self.problem, self.network = problem, problem.network
        removable = without_equivalents(problem)
        self.best = free = indices_of(removable & (problem.units == 0))
        self.targets = Targets(problem, removable, free)
        self.left = self.network.connectivity(free) if reached is None else reached
        self.bound = self.network.connectivity(indices_of(removable))

    @property
    def is_proven(self) -> bool:
        return self.bound >= self.left

    @cached_property
    def pricing(self) -> Pricing:
        targets = self.targets
        if len(self.network.nodes_among(targets.element)):
            targets = Targets(self.problem, targets.removable, targets.gone, gated=True)
        return Pricing(targets)

    def search(self, run: Run) -> None:
        """What depends on the effort must not steer the search, so it competes only at the end."""
        is_few, is_hopeful = (self.targets.most_bought <= most for most in (_PROVEN, _HOPEFUL))
        few_steps = max(_PROOF_STEPS, _PROOF_PASSES * self.targets.size)
        steps = few_steps if is_few else _TRIAL_STEPS * is_hopeful
        self.branch(run.portion(_STAGE_SHARE) if not is_few else run, steps)
        if self.is_proven:
            return
        search = Search(self.targets, self.pricing, [self.best, *self.problem.hints], run)
        search.improve()
        self.consider(search.best.removed)
        self.raise_bound(self.pricing.most_lack)
        if is_hopeful and run.effort < math.inf:
            self.branch(run, max(steps, _RETRIAL_STEPS) * run.effort)

    def consider(self, removed: IndexArray) -> None:
        removed = np.union1d(removed, self.targets.gone)
        if (left := self.network.connectivity(removed)) < self.left:
            self.best, self.left = removed, left

    def raise_bound(self, most_lack: int) -> None:
        self.bound = max(self.bound, self.targets.measure.demand - most_lack * self.targets.scale)

    def branch(self, run: Run, steps: float) -> None:
        targets, counter = self.targets, run.counter()
        if self.is_proven or not steps or targets.most_bought > MOST_FAILURES:
            return
        lack = self._greedy_lack(run)
        flow = targets.spread(lack / max(self.problem.limit, 1) / 2, counter)
        if counter.expired:  # the flow may not be settled
            return
        floor = (targets.measure.demand - self.left) // targets.scale
        branching = Branching(targets, flow, targets.most_bought)
        found = branching.worst(self.best[:0], self.problem.limit, floor, steps)
        records = sorted(found.records, key=lambda record: -record[0])
        most = found.unexplored
        for count, (value, chosen) in enumerate(records):
            if value * targets.scale <= targets.measure.demand - self.left:
                break
            if count and (count >= _MOST_RECOUNTS or run.expired()):
                most = max(most, value)
                break
            self.consider(targets.removal(chosen))
        self.bound = max(self.bound, min(self.left, targets.measure.demand - most * targets.scale))

    def _greedy_lack(self, run: Run) -> int:
        """Fail the worst single element again and again, which gives branching a floor."""
        targets, room, removed = self.targets, self.problem.limit, self.best[:0]
        branching = Branching(targets, targets.settled(targets.capacity, run.counter()), 1)
        intact = lack = branching.repair.unsent_without(removed)
        while records := branching.worst(targets.of(removed), room, lack, _TRIAL_STEPS).records:
            lack, chosen = max(records, key=lambda record: record[0])
            removed, room = (
                np.union1d(removed, targets.removal(chosen)),
                room - targets.cost[chosen[0]],
            )
        self.consider(removed)
        return lack - intact

    def solve_program(self, run: Run) -> None:
        if self.is_proven or run.expired():
            return
        if (arcs := len(self.targets.room)) > _MOST_ARCS:
            raise InputError(
                f"the network is too large for method='exact' at this budget: it has {arcs // 2:,} "
                f"edges, and the limit is {_MOST_ARCS // 2:,}. Use method='auto' with certify=True"
            )
        program = LimitsProgram(self.targets)
        known = np.isin(program.elements, self.best).astype(np.int32)
        found, bound = solve_program(program, known, run)
        if not self.problem.fits(self.best):
            self.left = self.network.initial_connectivity + 1
        self.consider(program.removal(found))
        self.bound = max(self.bound, bound)

    def answer(self, *, always_bounded: bool) -> Answer:
        bound = min(self.bound, self.left) if always_bounded or self.is_proven else None
        return Answer(_without_idle(self.network, self.targets, self.best), bound)


def _without_idle(network: Network, targets: Targets, removed: IndexArray) -> IndexArray:
    """Leave out what does not touch the nodes that are short and, of a few, what adds nothing."""
    shortage, (edges, elements) = (
        targets.measure.shortage(network.remains(removed)),
        network.exposure,
    )
    left, is_needed = network.connectivity(removed), np.zeros(len(network.weights), bool)
    is_needed[elements[network.between(shortage.nodes)[edges]]] = True
    nodes = network.nodes_among(removed)
    is_needed[network.first_node + nodes] |= shortage.nodes[nodes]
    removed = min(removed[is_needed[removed]], removed, key=network.connectivity)
    if len(removed) <= MOST_FAILURES:
        for element in removed[np.argsort(network.weights[removed], kind="stable")[::-1]]:
            if network.connectivity(rest := removed[removed != element]) == left:
                removed = rest
    return removed
