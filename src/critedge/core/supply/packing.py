"""Pack the connected pieces of many regions into one budget, as a knapsack with conflicts.

Each piece has a cost, which is that of the failures at its border, and a gain, which is the deficit
that those add. Pieces that share no node have at least as large a deficit together as apart.
"""

from dataclasses import dataclass

import numpy as np

from critedge.core.structures.arrays import IndexArray, Mask, WeightArray, indices_of
from critedge.core.structures.graph import connect
from critedge.core.supply.pricing import Pricing
from critedge.core.supply.tuning import REFINEMENT


@dataclass(frozen=True)
class Piece:
    removed: tuple[int, ...]
    cost: int
    gain: float
    #: One bit for each node.
    nodes: int


class Packing:
    def __init__(self, pricing: Pricing, unsent: WeightArray) -> None:
        """`unsent` is the demand of each node that goes unserved before anything fails."""
        self._pricing, self._gains = pricing, pricing.targets.mass - unsent
        self._pieces: dict[tuple[int, ...], Piece] = {}

    def add(self, region: Mask, removed: IndexArray) -> list[Piece]:
        """Take in a region's best pieces, and return them."""
        targets, arcs = self._pricing.targets, self._pricing.targets.arcs
        units, count = targets.problem.units, len(region)
        inner = indices_of(region.take(arcs.tail) & region.take(arcs.head))
        labels = connect(count, arcs.tail[inner], arcs.head[inner])
        border, capacity = self._pricing.border(region), targets.surviving(removed)
        gains = np.bincount(labels, self._gains * region, count)
        gains -= np.bincount(labels[arcs.tail[border]], capacity[border], count)
        rows = targets.rows_of(removed)
        tails, heads = arcs.tail[targets.shut_arcs[rows]], arcs.head[targets.shut_arcs[rows]]
        keys = labels[tails].astype(np.int64) * len(units) + targets.owners[rows]
        parts, elements = np.divmod(np.unique(keys[region[tails] & ~region[heads]]), len(units))
        costs = np.bincount(parts, units[elements], count)
        useful = indices_of((costs > 0) & (costs <= targets.problem.limit) & (gains > 0))
        pieces = []
        for part in useful[
            np.argsort(-gains[useful] / costs[useful], kind="stable")[: REFINEMENT.most_new_pieces]
        ]:
            own = elements[parts == part]
            known = self._pieces.get(key := tuple(own.tolist()))
            if known is None or known.gain < gains[part]:
                nodes = int.from_bytes(np.packbits(labels == part).tobytes())
                self._pieces[key] = Piece(key, int(units[own].sum()), gains[part], nodes)
            pieces.append(self._pieces[key])
        return pieces

    def removals(self) -> list[IndexArray]:
        return [np.array(removed, np.int32) for removed in self._pieces]

    def pack(
        self, spare: int, taken: Mask, gain_rate: float, random: np.random.Generator
    ) -> IndexArray:
        """What to fail within `spare`, clear of the nodes `taken`."""
        ranked = sorted(
            self._pieces.values(),
            key=lambda p: REFINEMENT.piece_rate_share * gain_rate * p.cost - p.gain,
        )
        del ranked[REFINEMENT.most_kept_pieces :]
        self._pieces = {piece.removed: piece for piece in ranked}
        # Which of two overlapping pieces gets its chance depends on the order.
        order = np.argsort(np.arange(1, len(ranked) + 1) * random.random(len(ranked)))
        best = {0: (0.0, 0, int.from_bytes(np.packbits(taken).tobytes()), tuple[int, ...]())}
        for piece in map(ranked.__getitem__, order):
            for gain, cost, nodes, removed in list(best.values()):
                if (cost := cost + piece.cost) <= spare:
                    slot = 1 + cost * REFINEMENT.cost_ranges // spare
                    is_better = slot not in best or gain + piece.gain > best[slot][0]
                    if is_better and not nodes & piece.nodes:
                        best[slot] = (
                            gain + piece.gain,
                            cost,
                            nodes | piece.nodes,
                            removed + piece.removed,
                        )
        return np.unique(np.array(max(best.values())[3], np.int32))
