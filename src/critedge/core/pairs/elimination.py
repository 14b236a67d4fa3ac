"""An order in which to eliminate nodes so that each has few neighbours left."""

import heapq
from itertools import combinations

from critedge.core.runtime.steps import StepCounter
from critedge.core.structures.graph import Graph

#: A node is eliminated with at most this many neighbours. Their partitions number 4,140.
MOST_NEIGHBOURS = 8
# What eliminating one node costs.
_NODE_STEPS = 2000


def elimination_order(graph: Graph, counter: StepCounter) -> list[tuple[int, list[int]]] | None:
    """Each node with its neighbours at the time, or None if the graph is too wide.

    Eliminating a node joins its neighbours to each other; the next node is one that adds the
    fewest such edges. In a forest that is always a leaf.
    """
    start, head = list(graph.start), list(graph.head)
    neighbours = [set(head[start[node] : start[node + 1]]) for node in range(graph.node_count)]
    current: dict[int, tuple[int, int, int]] = {}
    queue: list[tuple[int, int, int]] = []

    def rate(node: int) -> None:
        around = neighbours[node]
        current.pop(node, None)
        if len(around) <= MOST_NEIGHBOURS:
            fill = sum(other not in neighbours[one] for one, other in combinations(around, 2))
            current[node] = fill, len(around), node
            heapq.heappush(queue, current[node])

    for node in range(graph.node_count):
        rate(node)
    order = []
    while queue and not counter.spend(_NODE_STEPS):
        fill, _, node = entry = heapq.heappop(queue)
        if current.get(node) != entry:
            continue
        del current[node]
        around = sorted(neighbours[node])
        order.append((node, around))
        for other in around:
            neighbours[other].update(around)
            neighbours[other] -= {node, other}
        touched = set(around)
        if fill:  # the new edges lower the fill of every node that has both of their ends
            for one, other in combinations(around, 2):
                touched |= neighbours[one] & neighbours[other]
        for other in sorted(touched):
            rate(other)
    return order if len(order) == graph.node_count else None
