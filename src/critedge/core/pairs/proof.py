"""``method="exact"`` for pairs: the search's answer, then a proof of it or of a better one."""

import math
from contextlib import suppress

from critedge.core.errors import TooLarge
from critedge.core.mip.formulation import solve_program
from critedge.core.model.problem import Answer, Problem
from critedge.core.pairs.bound import in_even_parts, proven_connectivity, routing_bound
from critedge.core.pairs.dynamic import DynamicProgram
from critedge.core.pairs.elimination import MOST_NEIGHBOURS, elimination_order
from critedge.core.pairs.few import MOST_FAILURES, FewFailures, most_bought
from critedge.core.pairs.partition import Partition
from critedge.core.pairs.program import MOST_ROWS, PairsProgram, row_count
from critedge.core.pairs.search import search_pairs
from critedge.core.pairs.states import GaveUp
from critedge.core.runtime.run import Run
from critedge.core.runtime.steps import StepCounter
from critedge.core.structures.graph import Graph

_MOST_FOREST_NODES, _MOST_NARROW_NODES = 200_000, 10_000
# Shares of the time that is left when each stage begins.
_SEARCH_SHARE, _BOUND_SHARE, _DYNAMIC_SHARE = 0.25, 0.25, 0.7
# Where HiGHS could take over, the dynamic program gets this many steps. Up to a width of 4 or 5
# it is far the quicker; past that it is so only on tiny graphs.
_NARROW_WIDTH, _NARROW_STEPS, _WIDE_STEPS = 5, 10**10, 3 * 10**7
# On such a narrow graph, branching comes first, for this many steps; and before a bound, for these.
_BRANCHING_STEPS, _TRIAL_STEPS = 10**9, 10**7
# Settling near ties exactly may take this many times the steps that finding them took.
_CONTENDER_FACTOR = 4

_Order = list[tuple[int, list[int]]]


def prove_pairs(problem: Problem, run: Run, bound: int) -> Answer:
    graph = problem.reduction.graph
    order = _order_if_narrow(graph, run)
    fits_model = row_count(graph) <= MOST_ROWS
    few = FewFailures(problem, run) if most_bought(problem) <= MOST_FAILURES else None
    if order is None and not (fits_model or few or run.expired()):
        raise TooLarge(
            f"the network is too large for method='exact': it reduces to {graph.node_count:,} "
            f"nodes and {graph.arc_count // 2:,} edges, and unless it is tree-like their product "
            f"may be {MOST_ROWS:,} at most, if the budget buys over {MOST_FAILURES}. "
            "Use method='auto' with certify=True"
        )
    best = search_pairs(problem, run.portion(_SEARCH_SHARE))
    bound = max(in_even_parts(problem), bound)
    if run.deadline < math.inf:  # the proof may be cut short, so a bound comes first
        reached = problem.connectivity(best.labels)
        if few:
            few.prove(_TRIAL_STEPS, reached)
            bound = max(bound, few.bound)
        bound = routing_bound(problem, run.portion(_BOUND_SHARE), bound, reached)
    is_settled = best.pairs == 0 or graph.arc_count == 0
    if few and not is_settled:
        is_narrow = order is not None and _width(order) <= _NARROW_WIDTH
        best, bound, is_settled = _by_branching(
            few, best, bound, _BRANCHING_STEPS if is_narrow else math.inf
        )
    if order is not None and not is_settled:
        best, proven, is_settled = _by_elimination(
            problem, best, order, run, fits_model or bool(few)
        )
        bound = max(bound, proven)
        if few and not is_settled:
            best, bound, is_settled = _by_branching(few, best, bound, math.inf)
    if fits_model and not is_settled:
        labels, proven = solve_program(PairsProgram(problem), best.labels, run)
        best, bound = Partition.of(graph, labels), max(bound, proven)
    reached = problem.connectivity(best.labels)
    if bound < reached and run.deadline == math.inf and not is_settled:
        bound = routing_bound(problem, run, bound, reached)
    return Answer(problem.edges_between(best.labels), min(bound, reached))


def _by_branching(
    few: FewFailures, best: Partition, bound: int, steps: float
) -> tuple[Partition, int, bool]:
    few.bound = max(few.bound, bound)
    few.consider(best.labels)
    few.prove(steps)
    few.economise(_BRANCHING_STEPS)
    return Partition.of(few.graph, few.labels), few.bound, few.is_proven


def _width(order: _Order) -> int:
    return max(len(neighbours) for _, neighbours in order)


def _order_if_narrow(graph: Graph, run: Run) -> _Order | None:
    nodes, edges = graph.node_count, graph.arc_count // 2
    most_nodes = _MOST_FOREST_NODES if edges < nodes else _MOST_NARROW_NODES
    if nodes > most_nodes or edges > MOST_NEIGHBOURS * nodes:
        return None
    return elimination_order(graph, run.counter())


def _by_elimination(
    problem: Problem, best: Partition, order: _Order, run: Run, has_fallback: bool
) -> tuple[Partition, int, bool]:
    """The best partition known afterwards, a bound, and whether HiGHS could add nothing."""
    steps = math.inf
    if has_fallback:
        steps = _NARROW_STEPS if _width(order) <= _NARROW_WIDTH else _WIDE_STEPS
        run = run.portion(_DYNAMIC_SHARE)
    counter: StepCounter = StepCounter(lambda: run.expired() or counter.steps > steps)
    program, found, bound = DynamicProgram(problem, order, counter), None, 0
    with suppress(GaveUp):
        found = program.solve(best)
        steps = _CONTENDER_FACTOR * counter.steps + _WIDE_STEPS
        found = min(program.contenders(found), key=lambda each: problem.rank(each.labels))
        bound = problem.connectivity(found.labels)
    bound = max(bound, proven_connectivity(problem, program.bound))
    if found is not None and problem.fits(problem.edges_between(found.labels)):
        return found, bound, True
    return best, bound, False
