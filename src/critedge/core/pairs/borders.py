"""Redraw the borders between large parts as minimum cuts.

Annealing straightens a long border very slowly, while a max-flow does it at once.
"""

import numpy as np

from critedge.core.flows.cutter import Cutter, depth_order
from critedge.core.pairs.partition import Partition
from critedge.core.runtime.steps import StepCounter
from critedge.core.search.loop import pass_steps
from critedge.core.structures.graph import Graph

_MOST_BORDERS = 6
# The share of each part, farthest from the border, that stays where it is.
_ANCHORED_RANGE = (0.1, 0.7)
_MOST_PASSES = 40


def redraw_borders(
    graph: Graph,
    partition: Partition,
    limit: int,
    multiplier: float,
    random: np.random.Generator,
    counter: StepCounter,
) -> Partition:
    """Redraw a few borders, the heavier ones more likely. The result may exceed `limit`."""
    tails, heads, weights = graph.contract(partition.labels).edges()
    labels, cut = partition.labels.copy(), partition.cut
    end = counter.steps + pass_steps(graph, _MOST_PASSES)
    order = np.argsort(random.exponential(size=len(weights)) / weights, kind="stable")
    for one, other in zip(tails[order], heads[order[:_MOST_BORDERS]], strict=False):
        if counter.spend(pass_steps(graph, 1)) or counter.steps >= end:
            break
        near, far = depth_order(graph, labels, one, other), depth_order(graph, labels, other, one)
        if not len(near):  # an earlier redrawing took this border away
            continue
        nodes = np.concatenate([near[::-1], far])
        both = graph.subgraph(nodes)
        rest = cut - both.cut_weight((labels[nodes] == one).astype(np.int32))
        anchored = random.uniform(*_ANCHORED_RANGE)
        sources, sinks = 1 + int(anchored * len(near)), 1 + int(anchored * len(far))
        cutter = Cutter(both, sources, len(nodes) - sinks, multiplier, limit - rest, counter)
        if (side := cutter.run(end - counter.steps)) is not None:
            labels[nodes] = np.where(side, one, other)
            cut = rest + both.cut_weight(side.astype(np.int32))
    return Partition.of(graph, labels)
