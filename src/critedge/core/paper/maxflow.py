"""``method="maxflow"``: sweep the graph for cheap cuts, then spend the budget on the best."""

import numpy as np

from critedge.core.model.problem import Answer, Problem
from critedge.core.paper.candidates import parts_without
from critedge.core.paper.selection import select
from critedge.core.paper.sweep import Sweep
from critedge.core.runtime.run import Run
from critedge.core.runtime.steps import StepCounter
from critedge.core.structures.arrays import IndexArray
from critedge.core.structures.graph import Graph


def maxflow(problem: Problem, run: Run) -> Answer:
    labels = sweep_and_select(problem.reduction.graph, problem.limit, run.random(), run.counter())
    return Answer(problem.edges_between(labels))


def sweep_and_select(
    graph: Graph, limit: int, random: np.random.Generator, counter: StepCounter
) -> IndexArray:
    """The parts that the method leaves."""
    candidates = Sweep(graph, limit, random, counter).run()
    return parts_without(graph, select(candidates, np.asarray(graph.weight), limit))
