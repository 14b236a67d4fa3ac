"""A stock of connected regions, and the best of them that the budget buys together."""

from dataclasses import dataclass

import numpy as np

from critedge.core.limits.pricing import Pricing
from critedge.core.structures.arrays import IndexArray, Mask, WeightArray, indices_of
from critedge.core.structures.graph import connect

# This many pieces of each region are taken in, and this many are kept.
_MOST_NEW, _MOST_KEPT = 24, 120
# Packing keeps one choice for each of this many ranges of cost.
_COST_RANGES = 40
# A piece is kept for its gain over this share of what its cost earns in the best answer.
_EARNING_SHARE = 0.6


@dataclass(frozen=True)
class Piece:
    removed: tuple[int, ...]
    cost: int
    gain: float
    #: One bit for each node.
    nodes: int


class Stock:
    """Regions that share no node lack at least as much together as apart."""

    def __init__(self, pricing: Pricing, unsent: WeightArray) -> None:
        """`unsent` is what each node lacks before anything fails."""
        self._pricing, self._gains = pricing, pricing.targets.mass - unsent
        self._pieces: dict[tuple[int, ...], Piece] = {}

    def add(self, region: Mask, removed: IndexArray) -> list[Piece]:
        """Take in a region's best pieces, and return them."""
        targets, wiring = self._pricing.targets, self._pricing.targets.wiring
        units, count = targets.problem.units, len(region)
        inner = indices_of(region.take(wiring.tail) & region.take(wiring.head))
        labels = connect(count, wiring.tail[inner], wiring.head[inner])
        border, capacity = self._pricing.border(region), targets.surviving(removed)
        gains = np.bincount(labels, self._gains * region, count)
        gains -= np.bincount(labels[wiring.tail[border]], capacity[border], count)
        rows = targets.rows_of(removed)
        tails, heads = wiring.tail[targets.arcs[rows]], wiring.head[targets.arcs[rows]]
        keys = labels[tails].astype(np.int64) * len(units) + targets.owners[rows]
        parts, elements = np.divmod(np.unique(keys[region[tails] & ~region[heads]]), len(units))
        costs = np.bincount(parts, units[elements], count)
        useful = indices_of((costs > 0) & (costs <= targets.problem.limit) & (gains > 0))
        pieces = []
        for part in useful[np.argsort(-gains[useful] / costs[useful], kind="stable")[:_MOST_NEW]]:
            own = elements[parts == part]
            known = self._pieces.get(key := tuple(own.tolist()))
            if known is None or known.gain < gains[part]:
                nodes = int.from_bytes(np.packbits(labels == part).tobytes())
                self._pieces[key] = Piece(key, int(units[own].sum()), gains[part], nodes)
            pieces.append(self._pieces[key])
        return pieces

    def removals(self) -> list[IndexArray]:
        return [np.array(removed, np.int32) for removed in self._pieces]

    def pack(self, room: int, taken: Mask, pay: float, random: np.random.Generator) -> IndexArray:
        """What to fail within `room`, clear of the nodes `taken`. The best so far earns `pay`."""
        ranked = sorted(self._pieces.values(), key=lambda p: _EARNING_SHARE * pay * p.cost - p.gain)
        del ranked[_MOST_KEPT:]
        self._pieces = {piece.removed: piece for piece in ranked}
        # Which of two overlapping pieces gets its chance depends on the order.
        order = np.argsort(np.arange(1, len(ranked) + 1) * random.random(len(ranked)))
        best = {0: (0.0, 0, int.from_bytes(np.packbits(taken).tobytes()), tuple[int, ...]())}
        for piece in map(ranked.__getitem__, order):
            for gain, cost, nodes, removed in list(best.values()):
                if (cost := cost + piece.cost) <= room:
                    slot = 1 + cost * _COST_RANGES // room
                    is_better = slot not in best or gain + piece.gain > best[slot][0]
                    if is_better and not nodes & piece.nodes:
                        best[slot] = (
                            gain + piece.gain,
                            cost,
                            nodes | piece.nodes,
                            removed + piece.removed,
                        )
        return np.unique(np.array(max(best.values())[3], np.int32))
