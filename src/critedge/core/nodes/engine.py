"""Failures of nodes and groups, by either measure. It borrows an engine for edges."""

import math
from dataclasses import replace

import numpy as np

from critedge.core.errors import InputError
from critedge.core.model.problem import Answer, Problem
from critedge.core.nodes.answers import Failure
from critedge.core.nodes.as_edges import AsEdges, edges_alone
from critedge.core.nodes.bound import most_forfeited, node_routing_bound
from critedge.core.nodes.forest import without_idle
from critedge.core.nodes.ordering import Ranking, choices, elements_bought, steps_for
from critedge.core.nodes.search import search_failures
from critedge.core.nodes.spots import NodeSpots
from critedge.core.nodes.vertices import Vertices
from critedge.core.runtime.run import Run
from critedge.core.search.contract import Engine
from critedge.core.structures.arrays import IndexArray, Mask, indices_of

_BRANCHING_SHARE = 0.5
_MOST_EXACT_CHOICES = 1e15


class NodeEngine(Engine):
    def __init__(self, for_edges: Engine) -> None:
        self.for_edges = for_edges

    def search(self, problem: Problem, run: Run) -> Answer:
        vertices, free = _without_free(problem)
        steps = steps_for(vertices, elements_bought(vertices), run.effort)
        failed, is_proven = _branch(problem, vertices, free, run.portion(_BRANCHING_SHARE), steps)
        if not is_proven:
            failed = self._improve(problem, vertices, run, failed)
        return _answer(problem, np.union1d(vertices.removal(failed), free), is_proven)

    def _improve(self, problem: Problem, vertices: Vertices, run: Run, branched: Mask) -> Mask:
        """What depends on the effort must not steer the search, so it competes only at the end."""
        hints, rivals = list(map(vertices.flags, problem.hints)), [branched]
        if (alone := edges_alone(problem)).removable.any():
            for found, effort in (hints, 0), (rivals, run.effort):
                share = replace(run.portion(_BRANCHING_SHARE), effort=effort)
                found.append(vertices.flags(self.for_edges.search(alone, share).removed))
        best = search_failures(problem, vertices, run, hints, self.for_edges)
        return min(best, *rivals, key=lambda failed: Failure.of(vertices, failed).rank)

    def prove(self, problem: Problem, run: Run) -> Answer:
        vertices, free = _without_free(problem)
        if choices(vertices) > _MOST_EXACT_CHOICES:
            raise InputError(
                "with nodes or groups, method='exact' tries every failure within the budget, and "
                "there are too many; use 'auto' with certify=True"
            )
        found = self.search(problem, run.bounded().portion(_BRANCHING_SHARE))
        if (found := problem.proving(found)).is_proven(problem.network):
            return found
        failed, is_proven = _branch(problem, vertices, free, run, math.inf)
        branched = _answer(problem, np.union1d(vertices.removal(failed), free), is_proven)
        best = min(branched.removed, found.removed, key=problem.network.rank)
        return Answer(best, branched.lower_bound or 0)

    def bound(self, problem: Problem, run: Run, reached: int) -> int:
        """The edges that a removal loses fit the relaxation, and its nodes forfeit only so much."""
        vertices, forfeit = _without_free(problem)[0], most_forfeited(problem)
        bound = problem.network.connectivity(indices_of(problem.removable))
        if bound < reached and not vertices.by_supply:
            bound = node_routing_bound(vertices, run.portion(_BRANCHING_SHARE), bound, reached)
        if bound < reached:
            relaxed = self.for_edges.bound(AsEdges(problem).posed(), run, reached + forfeit)
            bound = max(bound, relaxed - forfeit)
        return min(bound, reached)

    def spots(self, problem: Problem, run: Run) -> NodeSpots:
        return NodeSpots(problem, run, self, self.for_edges)


def _without_free(problem: Problem) -> tuple[Vertices, IndexArray]:
    """What costs nothing may as well fail. The graph without it, and what that is."""
    is_free = problem.removable & (problem.units == 0)
    return Vertices.of(problem, gone=is_free), indices_of(is_free)


def _branch(
    problem: Problem, vertices: Vertices, free: IndexArray, run: Run, steps: float
) -> tuple[Mask, bool]:
    """The worst that branching finds, and whether nothing is worse."""
    size = elements_bought(vertices)
    if not size or not steps:
        return np.zeros(len(vertices.costs), bool), not size
    ranking = Ranking(problem, vertices, run, size, steps, given=free)
    worst = next(iter(ranking), None)
    return worst.failed if worst else np.zeros(len(vertices.costs), bool), ranking.is_complete


def _answer(problem: Problem, removed: IndexArray, is_proven: bool) -> Answer:
    """Leave out what adds nothing, unless only rounding makes it seem so."""
    is_removed = np.zeros(len(problem.removable), bool)
    is_removed[removed] = True
    network, among = problem.network, Vertices.of(replace(problem, removable=is_removed))
    needed = among.removal(without_idle(among, np.ones(len(among.costs), bool)))
    if len(needed) < len(removed):
        removed = min(needed, removed, key=network.connectivity)
    return Answer(removed, network.connectivity(removed) if is_proven else None)
