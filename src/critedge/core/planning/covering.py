"""What any better plan must hold, and the plans that hold it.

An attack does its damage under every plan that hardens none of it, and builds no more across its
cut than the rest of the budget can take out too. So each attack is a row for a plan to cover.
"""

import itertools
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import sparse

from critedge.core.model.budget import Budget
from critedge.core.model.exact import exact_sum
from critedge.core.model.network import Network
from critedge.core.planning.offers import Offers, Plan
from critedge.core.runtime.run import Run
from critedge.core.structures.arrays import Array, IndexArray, indices_of, running_sums

# HiGHS gives up after this many nodes for each unit of effort. Its status if there is no solution.
_MOST_NODES, _INFEASIBLE = 300, 2
# It may spend this much more than there is, so that no rounding can rule out a plan that fits.
_MONEY_SLACK = 1e-7
# Its gaps are absolute too, so the dearest price is scaled up to this.
_PRICE_SCALE = 1e4
_LEAST_PRICE, _MOST_COMPARED = 1e-12, 4000


class Row(NamedTuple):
    """Unless a plan's `counts` add up to `need`, some attack leaves no more than `left`."""

    left: int
    elements: IndexArray
    counts: Array
    need: int


def rows_of(
    offers: Offers,
    budget: Budget,
    plan: Plan,
    network: Network,
    elements: IndexArray,
    removed: IndexArray,
) -> Iterator[Row]:
    """For a removal from the `network` of a plan, whose `elements` are those of the offers."""
    whole, remains, bought = offers.network, network.remains(removed), offers.flags(plan)
    left, attack = network.connectivity(removed), elements[removed]
    old = attack[~offers.is_new[attack]]
    shortage = network.measure.shortage(remains)
    crosses = whole.between(remains.labels if shortage is None else shortage.nodes)
    crosses &= ~np.isin(whole.tails, remains.failed) & ~np.isin(whole.heads, remains.failed)
    new = indices_of(crosses & (offers.is_new & offers.is_offered)[: len(crosses)])
    # Within limits a built link may cross and survive, and is then part of what is left.
    new = new[~bought[new] | np.isin(new, attack)]
    hardenings, held = _hardenings(offers, bought, old)
    weights = network.weights[elements.searchsorted(old)]
    held = held[:0] if (whole.weights[old] <= weights).all() else held
    room = budget.allowance - exact_sum(weights)
    # Too many to take out, even if they are the heaviest.
    heaviest = np.sort(whole.weights[new[whole.breakable[new]]])[::-1]
    need = 1 + sum(
        1
        for _ in itertools.takewhile(
            room.__ge__, itertools.accumulate(map(Fraction, heaviest.tolist()))
        )
    )

    def row(links: IndexArray, need: int) -> Row:
        counts = (
            np.where(whole.breakable[links], 1, need),
            [need] * len(hardenings),
            [-need] * len(held),
        )
        return Row(
            left, np.r_[links, hardenings, held], np.concatenate(counts), need * (1 - len(held))
        )

    yield row(new, need)
    if bought[new].sum() >= need:
        yield row(new[~bought[new]], 1)


def _hardenings(offers: Offers, bought: Array, attack: IndexArray) -> tuple[IndexArray, IndexArray]:
    """What would blunt an attack if it were hardened; and what has been in its groups.

    A group may be the lighter for those, so that the attack fits the budget only while they are.
    """
    whole, groups = offers.network, offers.network.groups
    rows = np.isin(groups.owners, whole.groups_among(attack)) & whole.breakable[groups.edges]
    members, held = (
        groups.edges[rows & ~bought[groups.edges]],
        groups.edges[rows & bought[groups.edges]],
    )
    if groups.is_own is not None:  # a segment breaks for as long as its lightest link does
        rows = rows & groups.is_own & ~bought[groups.edges]
        edges, owners = groups.edges[rows], groups.owners[rows]
        order = np.lexsort((offers.is_offered[edges], whole.weights[edges], owners))
        members, held = edges[order][np.diff(owners[order], prepend=-1) > 0], held[:0]
    useful = np.union1d(attack, members)
    return useful[offers.is_offered[useful]], np.unique(held)


class Covering:
    def __init__(self, offers: Offers, run: Run) -> None:
        self.offers, self.run = offers, run
        self.rows: list[Row] = []
        #: It is proven that no plan leaves more than this after its worst failure.
        self.ceiling: float = np.inf

    def most_left(self, plan: Plan) -> int:
        """After the worst attack known on a plan that has been attacked."""
        bought = self.offers.flags(plan)
        return min(row.left for row in self.rows if row.counts @ bought[row.elements] < row.need)

    def better(self, floor: int) -> Plan | None:
        """A plan that covers all rows up to `floor`, and as many more as is easily done."""
        if self.ceiling <= floor:
            return None
        levels = sorted({floor, *(row.left for row in self.rows if row.left > floor)})
        low, high, found = 0, len(levels), None
        while low < high:
            at = (low + high) // 2
            if (plan := self._table(levels[at] + 1).greedy()) is None:
                high = at
            else:
                low, found = at + 1, plan
        if found is None:
            found, is_sure = self._table(floor + 1).solved(self.run, is_least=False)
            self.ceiling = floor if found is None and is_sure else self.ceiling
        return found

    def cheapest(self, left: int) -> Plan | None:
        """Of the plans that could leave this much."""
        return self._table(left).solved(self.run, is_least=True)[0]

    def _table(self, left: int) -> "_Table":
        return _Table(self.offers, [row for row in self.rows if row.left < left])


class _Table:
    """Some rows, with a column for each element that is in any."""

    def __init__(self, offers: Offers, rows: list[Row]) -> None:
        self.offers, self.needs = offers, np.array([row.need for row in rows], float)
        listed = np.concatenate([np.empty(0, np.int32), *(row.elements for row in rows)])
        self.elements = indices_of(offers.flags(listed))
        counts = np.concatenate([np.empty(0), *(row.counts for row in rows)])
        starts = running_sums(np.array([len(row.elements) for row in rows], int))
        parts, shape = (
            (counts, self.elements.searchsorted(listed), starts),
            (len(rows), len(self.elements)),
        )
        self.matrix, self.prices = sparse.csr_array(parts, shape), offers.real_prices[self.elements]

    def greedy(self) -> Plan | None:
        """Buy what covers most for its price, again and again."""
        matrix, chosen, lacking = self.matrix, np.zeros(len(self.prices), bool), self.needs
        rows = np.arange(len(lacking)).repeat(np.diff(matrix.indptr))
        prices = np.maximum(self.prices, _LEAST_PRICE * self.prices.max(initial=0) or 1)
        while (lacking > 0).any():
            gains = np.minimum(matrix.data, lacking.clip(0)[rows]) / np.maximum(self.needs, 1)[rows]
            gains = np.bincount(matrix.indices, gains, len(prices)) * ~chosen
            if gains.max(initial=0) <= 0:
                return None
            chosen[np.argmax(gains / prices)] = True
            if not self.offers.fits(self.elements[chosen]):
                return None
            lacking = self.needs - matrix @ chosen
        return tuple(self.elements[chosen].tolist())

    def solved(self, run: Run, *, is_least: bool) -> tuple[Plan | None, bool]:
        """A plan within the money, or else whether it is sure that there is none."""
        if (self.needs <= 0).all():
            return (), True
        if (self.matrix.maximum(0).sum(axis=1) < self.needs).any():
            return None, True
        from scipy.optimize import milp  # which takes long to import

        kept = self._undominated()
        elements, prices = self.elements[kept], self.prices[kept]
        shares = prices / (float(self.offers.money.allowance) or 1)
        rows = [
            (self.matrix[:, kept], self.needs, np.inf),
            (shares[None], -np.inf, 1 + _MONEY_SLACK),
        ]
        options = {
            "node_limit": int(_MOST_NODES * max(run.bounded().effort, 1)),
            "mip_rel_gap": 0 if is_least else 1,
        }
        while not run.expired():
            limit = {"time_limit": run.seconds_left()} if run.deadline < np.inf else {}
            costs = prices / (prices.max() or 1) * _PRICE_SCALE
            result = milp(
                costs, integrality=1, bounds=(0, 1), constraints=rows, options=options | limit
            )
            if result.x is None:
                return None, result.status == _INFEASIBLE
            if self.offers.fits(elements[chosen := result.x > 0.5]):
                return tuple(elements[chosen].tolist()), True
            rows.append((chosen[None] * 1.0, -np.inf, chosen.sum() - 1))
        return None, False

    def _undominated(self) -> IndexArray:
        """A column is of no use if as many others as a row can need do as much, for no more."""
        if (self.matrix.data < 0).any() or len(self.prices) > _MOST_COMPARED:
            return np.arange(len(self.prices), dtype=np.int32)
        order = np.lexsort((-self.matrix.sum(axis=0), self.offers.prices[self.elements]))
        counts = self.matrix.toarray()[:, order]
        marks = np.r_[counts > 0, counts > 1].astype(np.float32)
        is_within = np.triu(marks.T @ marks == marks.sum(axis=0), 1)
        return np.sort(order[is_within.sum(axis=0) < self.needs.max()]).astype(np.int32)
