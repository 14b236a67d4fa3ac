"""Redraw the borders between large parts as minimum cuts.

Annealing straightens a long border very slowly, while a max-flow does it at once.
"""

import numpy as np

from critedge.core.flows.regions import RegionFinder
from critedge.core.flows.shared_border import SharedBorder
from critedge.core.pairs.partition import Partition
from critedge.core.pairs.tuning import SEARCH
from critedge.core.runtime.steps import StepCounter
from critedge.core.search.loop import pass_steps

# What preparing the flow for one border costs.
_BORDER_PASSES = 2


def redraw_borders(
    finder: RegionFinder,
    partition: Partition,
    limit: int,
    multiplier: float,
    random: np.random.Generator,
    counter: StepCounter,
) -> Partition:
    """Redraw some borders, the heavier ones more likely. The result may exceed `limit`."""
    graph, labels = finder.graph, partition.labels.copy()
    tails, heads, weights = graph.contract(labels).edges()
    end = counter.steps + pass_steps(graph, SEARCH.flow_passes)
    grower, edges = finder.grower(random, counter), finder.edges_between(labels)
    for at in np.argsort(random.exponential(size=len(weights)) / weights, kind="stable"):
        if counter.spend(pass_steps(graph, _BORDER_PASSES)) or counter.steps >= end:
            break
        border = SharedBorder(finder, labels, edges, (tails[at], heads[at]))
        if not border.is_on.any():  # an earlier redrawing took this border away
            continue
        weight = int(finder.weights[edges[border.is_on]].sum())
        slack = limit - int(finder.weights[edges[~border.is_on]].sum())
        found = border.regions(grower, max(slack, weight), random)
        if not len(found.cost):
            continue
        worth, fits = multiplier * found.damage - found.cost, found.cost <= slack
        best = int(np.where(fits, found.damage, -1).argmax() if fits.any() else worth.argmax())
        border.move_to(best)
        edges = np.concatenate([edges[~border.is_on], found.border(best)])
    return Partition.of(graph, labels)
