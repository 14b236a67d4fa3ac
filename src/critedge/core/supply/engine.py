"""Supply, when single edges fail."""

from critedge.core.model.problem import Answer, Problem
from critedge.core.runtime.run import Run
from critedge.core.small_cuts.cutting import CutEngine
from critedge.core.supply.bound import flow_bound
from critedge.core.supply.proof import prove_supply
from critedge.core.supply.search import search_supply


class SupplyEngine(CutEngine):
    raise_bound = staticmethod(flow_bound)
    close_gap = staticmethod(prove_supply)

    def find(self, problem: Problem, run: Run, floor: int) -> Answer:
        sides, bound = search_supply(problem, run)
        return problem.proving(Answer(problem.edges_between(sides)), max(bound, floor))

    def floor(self, problem: Problem) -> int:
        return problem.reduction.least_connectivity
