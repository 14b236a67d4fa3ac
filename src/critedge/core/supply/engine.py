"""Supply, when single edges fail."""

from critedge.core.model.problem import Problem
from critedge.core.small_cuts.cutting import CutEngine
from critedge.core.supply.bound import flow_bound
from critedge.core.supply.proof import prove_supply
from critedge.core.supply.search import search_supply


class SupplyEngine(CutEngine):
    partition = staticmethod(search_supply)
    raise_bound = staticmethod(flow_bound)
    close_gap = staticmethod(prove_supply)

    def floor(self, problem: Problem) -> int:
        return problem.reduction.least_connectivity
