"""Pairs, when single edges fail."""

from critedge.core.model.problem import Problem
from critedge.core.pairs.bound import in_even_parts, routing_bound
from critedge.core.pairs.proof import prove_pairs
from critedge.core.pairs.search import search_pairs
from critedge.core.runtime.run import Run
from critedge.core.small_cuts.cutting import CutEngine
from critedge.core.structures.arrays import IndexArray


class PairsEngine(CutEngine):
    floor = staticmethod(in_even_parts)
    raise_bound = staticmethod(routing_bound)
    close_gap = staticmethod(prove_pairs)

    def partition(self, problem: Problem, run: Run) -> IndexArray:
        return search_pairs(problem, run).labels
