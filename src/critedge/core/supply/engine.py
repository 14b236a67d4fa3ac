"""The one engine for supply. Its stages run in this order, and each starts from those before it.

1. A few failures are proven: by small cuts where no limit binds, and else by branching on a flow.
2. The multilevel search for edges, and the search for nodes, look for areas to cut off whole.
3. Flows at a price refine their answers within the limits, and find areas that are merely starved.

The last two take turns in a relay. The exact method goes on to an integer program.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from critedge.core.measures.served import SUPPLY, ServedDemand
from critedge.core.measures.supply import Supply
from critedge.core.model.budget import Budget
from critedge.core.model.exact import as_floats
from critedge.core.model.network import Groups, Network
from critedge.core.model.problem import Answer, Problem
from critedge.core.nodes.as_edges import edges_alone
from critedge.core.nodes.search import VertexSearch
from critedge.core.nodes.spots import NodeSpots
from critedge.core.runtime.run import Run
from critedge.core.search.contract import Engine
from critedge.core.search.increments import Increments, ScannedIncrements
from critedge.core.search.listing import Spots
from critedge.core.search.relay import Relay
from critedge.core.small_cuts.cut_spots import CutSpots
from critedge.core.small_cuts.cutting import tightened, worst_few
from critedge.core.structures.arrays import IndexArray, indices_of
from critedge.core.supply.attempt import Attempt
from critedge.core.supply.multilevel import MultilevelSearch, quick_cut
from critedge.core.supply.refinement import Refinement
from critedge.core.supply.rerouting import ReroutingScanner
from critedge.core.supply.spots import FlowSpots
from critedge.core.supply.targets import Targets
from critedge.core.supply.tuning import PROOF, SPOTS

# Beside another stage, one that ignores the limits gets this share of its usual steps.
_GUIDE_SHARE = 0.5


class SupplyEngine(Engine):
    def search(self, problem: Problem, run: Run) -> Answer:
        attempt = Attempt(problem)
        _search(attempt, run)
        return attempt.answer(always_bounded=False)

    def prove(self, problem: Problem, run: Run) -> Answer:
        attempt = Attempt(problem)
        _search(attempt, run.bounded().portion(PROOF.stage_share))
        if not attempt.is_proven and _is_cut_problem(problem):
            return _prove_contracted(attempt, run)
        attempt.close_gap(run)
        return attempt.answer(always_bounded=True)

    def bound(self, problem: Problem, run: Run, reached: int) -> int:
        if _is_cut_problem(problem):
            problem = _contracted(problem, run.portion(PROOF.stage_share))[0]
        attempt = Attempt(problem, reached)
        attempt.relax(run)
        attempt.add_greedily(run)
        attempt.branch(run, PROOF.certifying_steps * run.effort)
        return min(attempt.bound, reached)

    def spots(self, problem: Problem, run: Run) -> Spots:
        if isinstance(problem.network.measure, Supply):
            spots = self._spots_without_limits(problem, run)
            if isinstance(spots, CutSpots) or spots.is_exhaustive:
                return spots
        return FlowSpots(problem, run, partial(self._offered_spots, problem, run))

    def increments(
        self, network: Network, elements: IndexArray, given: IndexArray, run: Run
    ) -> Increments:
        removable = np.zeros(len(network.weights), bool)
        removable[np.r_[elements, given]] = True
        problem = Problem(
            network, Budget(0, Fraction(0)), removable, removable.astype(np.int64), 0, ()
        )
        # A flow that the deadline had left unsettled would give wrong losses.
        run = replace(run, deadline=np.inf)
        scanner = partial(ReroutingScanner, Targets(problem, removable, given), elements, run)
        return ScannedIncrements(network, elements, given, scanner, run)

    def _spots_without_limits(self, problem: Problem, run: Run) -> CutSpots | NodeSpots:
        if problem.network.has_only_edges:
            return CutSpots(problem, run)
        return NodeSpots(problem, run, self, self)

    def _offered_spots(
        self, problem: Problem, run: Run, count: int, overlap: float
    ) -> Iterator[IndexArray]:
        run = replace(run.bounded(), bar=None)
        for guide in _guides(problem):
            spots = self._spots_without_limits(guide, run.portion(PROOF.stage_share))
            yield from (spot.removed for spot in spots.listed(count, overlap))
        flows = Attempt(problem).in_one_layer()
        if flows.targets.most_bought > SPOTS.nearby_failures:
            refinement = Refinement(
                flows.targets, flows.pricing, [], run.portion(PROOF.stage_share)
            )
            refinement.improve()
            yield from refinement.packing.removals()


def _search(attempt: Attempt, run: Run) -> None:
    """What depends on the effort must not steer the relay, so it comes after that."""
    problem, early = attempt.problem, run.portion(PROOF.stage_share)
    for guide in _guides(problem) if problem.network.has_only_edges else ():
        floor = guide.reduction.least_connectivity
        if guide is problem:
            attempt.raise_bound(floor)
        if few := worst_few(guide, replace(early, effort=1), floor):
            attempt.consider(few.removed)
            attempt.raise_bound(few.lower_bound or 0 if guide is problem else 0)
    if attempt.is_proven and _is_cut_problem(problem):
        return
    if run.expired() and attempt.has_done_harm:
        return
    # The multilevel search is so much quicker than a long proof that it gets no second one.
    has_retrial = not _is_cut_problem(problem) and attempt.is_hopeful
    is_hopeful = has_retrial or problem.most_bought <= PROOF.hopeful_failures
    steps = attempt.first_steps() if is_hopeful else 0
    if is_hopeful:
        attempt.add_greedily(early)
        attempt.branch(early, steps)
    if not (attempt.is_proven or (run.expired() and attempt.has_done_harm)):
        _relay(attempt, run.portion(1 - PROOF.stage_share) if has_retrial else run)
    if has_retrial:
        attempt.branch(run, max(steps, PROOF.retrial_steps) * run.effort)
    if is_hopeful:
        attempt.economise(run, steps)


def _relay(attempt: Attempt, run: Run) -> None:
    problem = attempt.problem
    if not problem.network.has_only_edges:
        attempt.consider(_largest_supplies(problem))
    relay = Relay(problem, run, attempt.best, attempt.bound)
    share = 1.0 if _is_cut_problem(problem) else _GUIDE_SHARE
    for guide in _guides(problem):
        guide = replace(guide, hints=[*problem.hints, relay.best])
        if (edges := edges_alone(guide)).removable.any() and MultilevelSearch.can_gain(edges):
            relay.add(multilevel := MultilevelSearch(edges, run), share)
            if _is_cut_problem(problem):
                relay.floor = max(relay.floor, multilevel.bound)
        if not guide.network.has_only_edges and not (run.expired() and relay.has_done_harm):
            # It ends once its starts agree, and the effort must have no say in when that is.
            relay.add(VertexSearch(guide, replace(run, effort=1), quick_cut), share)
    if not (_is_cut_problem(problem) or relay.rank[0] <= relay.floor or run.expired()):
        flows = attempt.in_one_layer()
        if flows.targets.most_bought:
            hints = [relay.best, *problem.hints]
            relay.add(Refinement(flows.targets, flows.pricing, hints, run))
            relay.floor = max(relay.floor, attempt.priced_bound)
    relay.improve()
    attempt.consider(relay.best)
    attempt.raise_bound(relay.floor)


def _largest_supplies(problem: Problem) -> IndexArray:
    """The nodes with the most supply for their cost.

    While there is supply to spare, losing one of them does no damage, so no search is drawn to
    them.
    """
    network = problem.network
    assert isinstance(network.measure, ServedDemand)
    sources = network.measure.sources()
    sources = sources[problem.removable[network.first_node + sources]]
    supply = as_floats(network.measure.loads[sources, SUPPLY])[0]
    costs = problem.units[network.first_node + sources]
    order = np.argsort(-supply / np.maximum(costs, 1), kind="stable")
    return network.first_node + sources[order[costs[order].cumsum() <= problem.limit]]


def _is_cut_problem(problem: Problem) -> bool:
    """Whether only edges fail and no limit binds, so that an answer is a cut into two sides."""
    return problem.network.has_only_edges and isinstance(problem.network.measure, Supply)


def _guides(problem: Problem) -> Iterator[Problem]:
    """The problem under each measure that heeds only what is connected."""
    measure = problem.network.measure
    assert isinstance(measure, ServedDemand)
    for guide in measure.guides():
        yield problem if isinstance(measure, Supply) else problem.measured_by(guide)


def _prove_contracted(attempt: Attempt, run: Run) -> Answer:
    smaller, edges = _contracted(attempt.problem, run.portion(PROOF.stage_share))
    rest = Attempt(smaller)
    rest.consider(indices_of(np.isin(edges, attempt.best)))
    rest.raise_bound(attempt.bound)
    rest.close_gap(run)
    found = rest.answer(always_bounded=True)
    return replace(found, removed=edges[found.removed])


def _contracted(problem: Problem, run: Run) -> tuple[Problem, IndexArray]:
    """A cut problem with the nodes merged that no budget parts, and what its edges were."""
    network, measure = problem.network, problem.measure
    assert isinstance(measure, Supply)
    labels = tightened(replace(problem, keeps_free_edges=True), run).reduction.contraction
    edges = indices_of(network.between(labels))
    smaller = replace(
        network,
        tails=labels[network.tails[edges]],
        heads=labels[network.heads[edges]],
        weights=network.weights[edges],
        breakable=network.breakable[edges],
        measure=measure.merged(labels),
        origin=network.origin[edges],
        groups=Groups(),
        limits=None,
    )
    removable, units = problem.removable[edges], problem.units[edges]
    return Problem(smaller, problem.budget, removable, units, problem.limit, ()), edges
