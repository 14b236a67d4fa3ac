"""Which of some independent changes to make, within what is left of a budget."""

import cython
import numpy as np
from cython.cimports.critedge.core.structures.memory import new_indices, new_reals, new_weights
from cython.cimports.critedge.core.structures.native import (
    Flags,
    Index,
    Indices,
    Reals,
    Weight,
    Weights,
)

from critedge.core.structures.arrays import Mask

# Only this many items, those nearest to where a greedy packing stops, are packed exactly.
CORE_SIZE = cython.declare(Index, 10)


def choose(cost: Weights, gain: Reals, slack: Weight) -> Mask:
    """Which regions to switch. A switch may save weight as well as spend it."""
    result = np.empty(cost.shape[0], np.uint8)
    switch: Flags = result
    items: Indices = new_indices(cost.shape[0])
    price: Reals = new_reals(cost.shape[0])
    count: Index = 0
    item: Index
    for item in range(cost.shape[0]):
        switch[item] = cost[item] < 0 or (cost[item] == 0 and gain[item] > 0)
        slack -= switch[item] * cost[item]
    # From the cheapest choice everywhere, what is left is which dearer ones to buy.
    for item in range(cost.shape[0]):
        if cost[item] * gain[item] > 0 and max(cost[item], -cost[item]) <= slack:
            items[count], price[count] = item, cost[item] / gain[item]
            count += 1
    if count > CORE_SIZE:
        items = np.take(items, np.argsort(price[:count], kind="stable"))
    _buy(items[:count], cost, gain, slack, switch)
    return result.view(bool)


@cython.cfunc
def _buy(items: Indices, cost: Weights, gain: Reals, room: Weight, switch: Flags) -> cython.void:
    """Flip the items of a 0/1 knapsack: exactly if they are few, and else they come by price."""
    fitting: Index = 0
    spent: Weight = 0
    item: Index
    for item in range(items.shape[0]):
        spent += max(cost[items[item]], -cost[items[item]])
        fitting += spent <= room
    first: Index = max(0, min(fitting - CORE_SIZE // 2, items.shape[0] - CORE_SIZE))
    for item in range(first):
        room -= max(cost[items[item]], -cost[items[item]])
        switch[items[item]] ^= 1
    core: Indices = items[first : min(first + CORE_SIZE, items.shape[0])]
    best: Index = _best_subset(core, cost, gain, room)
    for item in range(core.shape[0]):
        switch[core[item]] ^= best >> item & 1


@cython.cfunc
def _best_subset(core: Indices, cost: Weights, gain: Reals, room: Weight) -> Index:
    """One bit for each item of the most valuable subset that fits."""
    weight: Weights = new_weights(1 << core.shape[0])
    value: Reals = new_reals(1 << core.shape[0])
    weight[0], value[0] = 0, 0
    best: Index = 0
    item: Index
    without: Index
    for item in range(core.shape[0]):
        for without in range(1 << item):
            subset: Index = without | 1 << item
            weight[subset] = weight[without] + max(cost[core[item]], -cost[core[item]])
            value[subset] = value[without] + abs(gain[core[item]])
            if weight[subset] <= room and value[subset] > value[best]:
                best = subset
    return best
