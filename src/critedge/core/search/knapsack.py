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
    """Flags for the items to switch, so that they gain most and cost at most `slack`.

    A cost may be negative: that switch frees some of the budget.
    """
    result = np.empty(cost.shape[0], np.uint8)
    switch: Flags = result
    items: Indices = new_indices(cost.shape[0])
    price: Reals = new_reals(cost.shape[0])
    count: Index = 0
    item: Index
    for item in range(cost.shape[0]):
        switch[item] = cost[item] < 0 or (cost[item] == 0 and gain[item] > 0)
        if switch[item]:
            slack -= cost[item]
    # Each item now has its cheaper state. Those whose other state gains more form a 0/1 knapsack.
    for item in range(cost.shape[0]):
        if cost[item] * gain[item] > 0 and max(cost[item], -cost[item]) <= slack:
            items[count], price[count] = item, cost[item] / gain[item]
            count += 1
    if count > CORE_SIZE:
        items = np.take(items, np.argsort(price[:count], kind="stable"))
    _buy(items[:count], cost, gain, slack, switch)
    return result.view(bool)


@cython.cfunc
def _buy(items: Indices, cost: Weights, gain: Reals, budget: Weight, switch: Flags) -> cython.void:
    """Flip the items that a 0/1 knapsack takes. If they are many, the best value comes first.

    Those before the core are all taken, those after it none, and the core is enumerated.
    """
    fitting: Index = 0
    spent: Weight = 0
    item: Index
    for item in range(items.shape[0]):
        spent += max(cost[items[item]], -cost[items[item]])
        if spent <= budget:
            fitting += 1
    first: Index = max(0, min(fitting - CORE_SIZE // 2, items.shape[0] - CORE_SIZE))
    for item in range(first):
        budget -= max(cost[items[item]], -cost[items[item]])
        switch[items[item]] ^= 1
    core: Indices = items[first : min(first + CORE_SIZE, items.shape[0])]
    best: Index = _best_subset(core, cost, gain, budget)
    for item in range(core.shape[0]):
        switch[core[item]] ^= best >> item & 1


@cython.cfunc
def _best_subset(core: Indices, cost: Weights, gain: Reals, budget: Weight) -> Index:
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
            if weight[subset] <= budget and value[subset] > value[best]:
                best = subset
    return best
