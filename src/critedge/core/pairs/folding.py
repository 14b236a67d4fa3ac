"""Contract hanging trees and chains before a search, as far as a good answer would not miss them.

They are most of a utility network, and annealing would otherwise move them node by node.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from critedge.core.pairs.partition import Partition
from critedge.core.pairs.tuning import FOLDING
from critedge.core.search.clustering import Clusterer
from critedge.core.structures.arrays import IndexArray
from critedge.core.structures.graph import Graph


def fold(
    graph: Graph, kept: Sequence[Partition], multiplier: float
) -> tuple[Graph, IndexArray] | None:
    """A smaller graph that still holds the partitions `kept`, and its contraction map.

    The first of them shows how heavy a part will be. It is None if little would be gained.
    """
    if graph.node_count < FOLDING.least_nodes:
        return None
    folded, contraction = graph, np.arange(graph.node_count, dtype=np.int32)
    groups = reduce(graph.overlay, (each.labels for each in kept))
    price = 2 * FOLDING.margin * multiplier * kept[0].pairs / float(np.sum(graph.mass))
    isolation_gain = (
        2 * FOLDING.isolation_margin * multiplier * np.bincount(kept[0].labels, graph.mass).max()
    )
    clusterer = Clusterer(graph.node_count, 0)
    while True:
        step, groups = clusterer.fold(folded, groups, price, isolation_gain, FOLDING.slack)
        if len(groups) > FOLDING.stalled_share * folded.node_count:
            break
        folded, contraction = folded.contract(step), np.take(step, contraction)
    is_worthwhile = folded.node_count <= FOLDING.most_share * graph.node_count
    return (folded, contraction) if is_worthwhile else None
