"""A quick test that rules out failures in places that have nothing to do with each other."""

import cython
from cython.cimports.critedge.core.flows.flow import Flow
from cython.cimports.critedge.core.flows.marks import BACKWARD, FORWARD, OPEN
from cython.cimports.critedge.core.flows.repair import Repair
from cython.cimports.critedge.core.structures.native import Index, Indices, Weight


def may_be_one_piece(repair: Repair, chosen: Indices, size: Index, slack: Weight) -> cython.bint:
    """Whether the tails of some bundles are connected among the nodes that may be short.

    A node is surely not short if it could send on more than the `slack` of rounding.
    """
    is_one: cython.bint = True
    index: Index
    if size == 1:
        return True
    repair.flow.begin_tree(BACKWARD)
    for index in range(repair.flow.node_count):
        if repair.flow.excess[index] < -slack:
            repair.flow.plant(index)
    _spread(repair.flow, 0, slack)
    repair.flow.direction = FORWARD
    if repair.flow.side[_tail(repair, chosen[0])] == OPEN:
        repair.flow.plant(_tail(repair, chosen[0]))
        _spread(repair.flow, repair.flow.tree_size - 1, -1)
    for index in range(size):
        is_one &= repair.flow.side[_tail(repair, chosen[index])] == FORWARD
    repair.flow.forget_tree()
    repair.flow.counter.steps += 2 * repair.flow.head.shape[0]
    return is_one


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _spread(flow: Flow, scanned: Index, slack: Weight) -> cython.void:
    """Extend the tree along the arcs that have more residual than `slack`."""
    arc: Index
    while scanned < flow.tree_size:
        node: Index = flow.tree[scanned]
        scanned += 1
        for arc in range(flow.start[node], flow.start[node + 1]):
            if flow.side[flow.head[arc]] == OPEN and flow.residual[flow.along(arc)] > slack:
                flow.plant(flow.head[arc])


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _tail(repair: Repair, bundle: Index) -> Index:
    return repair.flow.head[repair.flow.twin[repair.arcs[repair.first[bundle]]]]
