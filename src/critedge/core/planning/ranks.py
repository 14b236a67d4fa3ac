"""Weak spots as a list, and as a score for each edge."""

import numpy as np

from critedge.core.engines import engine_for
from critedge.core.errors import warn
from critedge.core.model.budget import Budget
from critedge.core.model.network import Network
from critedge.core.model.problem import Problem
from critedge.core.runtime.run import Run
from critedge.core.search.listing import Spots
from critedge.core.structures.arrays import RealArray


def find_spots(network: Network, budget: Budget, run: Run) -> Spots:
    return engine_for(network).spots(Problem.pose(network, budget), run)


def score_edges(network: Network, budget: Budget, run: Run) -> RealArray:
    """For each edge, the share that is lost to the worst spot that it is in."""
    spots = find_spots(network, budget, run)
    scores = spots.scores()
    if not spots.is_complete:
        warn("the search ended early, so some scores may be too low; give it more effort or time")
    return np.minimum(scores, 1)
