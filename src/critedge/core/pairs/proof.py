"""``method="exact"`` for pairs: the search's answer, then a proof of it or of a better one."""

import math
from contextlib import suppress

from critedge.core.errors import TooLarge
from critedge.core.mip.formulation import solve_program
from critedge.core.model.problem import Answer, Problem
from critedge.core.pairs.bound import in_even_parts, proven_connectivity, routing_bound
from critedge.core.pairs.dynamic import DynamicProgram
from critedge.core.pairs.elimination import MOST_NEIGHBOURS, elimination_order
from critedge.core.pairs.few import FewFailures, most_bought
from critedge.core.pairs.partition import Partition
from critedge.core.pairs.program import MOST_ROWS, PairsProgram, row_count
from critedge.core.pairs.search import search_pairs
from critedge.core.pairs.states import GaveUp
from critedge.core.pairs.tuning import BRANCHING, EXACT
from critedge.core.runtime.run import Run
from critedge.core.runtime.steps import StepCounter
from critedge.core.structures.graph import Graph

# The dynamic program is not tried on larger forests, or on larger graphs of other kinds.
_MOST_FOREST_NODES, _MOST_NARROW_NODES = 200_000, 10_000

_Order = list[tuple[int, list[int]]]


def prove_pairs(problem: Problem, run: Run, bound: int) -> Answer:
    graph = problem.reduction.graph
    order = _order_if_narrow(graph, run)
    fits_model = row_count(graph) <= MOST_ROWS
    few = FewFailures(problem, run) if most_bought(problem) <= BRANCHING.most_failures else None
    if order is None and not (fits_model or few or run.expired()):
        raise TooLarge(
            f"the network is too large for method='exact': it reduces to {graph.node_count:,} "
            f"nodes and {graph.arc_count // 2:,} edges, and unless it is tree-like their product "
            f"may be {MOST_ROWS:,} at most, if the budget buys over "
            f"{BRANCHING.most_failures}. Use method='auto' with certify=True"
        )
    best = search_pairs(problem, run.portion(EXACT.search_share))
    bound = max(in_even_parts(problem), bound)
    if run.deadline < math.inf:  # the proof may be cut short, so a bound comes first
        reached = problem.connectivity(best.labels)
        if few:
            few.prove(EXACT.trial_steps, reached)
            bound = max(bound, few.bound)
        bound = routing_bound(problem, run.portion(EXACT.bound_share), bound, reached)
    is_settled = best.pairs == 0 or graph.arc_count == 0
    if few and not is_settled:
        is_narrow = order is not None and _width(order) <= EXACT.narrow_width
        best, bound, is_settled = _by_branching(
            few, best, bound, EXACT.branching_steps if is_narrow else math.inf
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
    few.economise(EXACT.branching_steps)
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
        steps = EXACT.narrow_steps if _width(order) <= EXACT.narrow_width else EXACT.wide_steps
        run = run.portion(EXACT.dynamic_share)
    counter: StepCounter = StepCounter(lambda: run.expired() or counter.steps > steps)
    program, found, bound = DynamicProgram(problem, order, counter), None, 0
    with suppress(GaveUp):
        found = program.solve(best)
        steps = EXACT.tie_factor * counter.steps + EXACT.wide_steps
        found = min(program.contenders(found), key=lambda each: problem.rank(each.labels))
        bound = problem.connectivity(found.labels)
    bound = max(bound, proven_connectivity(problem, program.bound))
    if found is not None and problem.fits(problem.edges_between(found.labels)):
        return found, bound, True
    return best, bound, False
