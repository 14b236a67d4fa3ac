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
        rows = indices_of(rows & groups.is_own & ~bought[groups.edges])
        edges = groups.edges[rows]
        rows = rows[
            np.lexsort((offers.is_offered[edges], whole.weights[edges], groups.owners[rows]))
        ]
        members, held = groups.edges[rows[np.diff(groups.owners[rows], prepend=-1) > 0]], held[:0]
    useful = np.union1d(attack, members)
    return useful[offers.is_offered[useful]], np.unique(held)


class Covering:
    def __init__(self, offers: Offers, run: Run) -> None:
        self.offers, self.run = offers, run
        self.rows: list[Row] = []
        #: It is proven that no plan leaves more than this after its worst failure.
        self.ceiling: float = np.inf
        #: The same, unproven where HiGHS gave up.
        self.reach: float = np.inf

    def boldest(self, floor: int) -> Plan | None:
        """A plan that covers the worst rows, as many as can be, and all up to `floor`."""
        if self.reach <= floor:
            return None
        levels = sorted({floor, *(row.left for row in self.rows if floor < row.left < self.reach)})
        low, high, found = 0, len(levels), None
        at = high - 1  # most often, what could be reached before still can
        while low < high and not self.run.expired():
            plan, is_sure = self._cover(
                [row for row in self.rows if row.left <= levels[at]], is_least=False
            )
            if plan is None:
                high, self.reach = at, levels[at]
                self.ceiling = levels[at] if is_sure else self.ceiling
            else:
                low, found = at + 1, plan
            at = (low + high) // 2
        return found

    def cheapest(self, left: int) -> Plan | None:
        """Of the plans that could leave this much."""
        return self._cover([row for row in self.rows if row.left < left], is_least=True)[0]

    def _cover(self, rows: list[Row], *, is_least: bool) -> tuple[Plan | None, bool]:
        """A plan within the money, or else whether it is sure that there is none."""
        if not rows:
            return (), True
        elements, columns = np.unique(
            np.concatenate([row.elements for row in rows]), return_inverse=True
        )
        starts = running_sums(np.array([len(row.elements) for row in rows]))
        counts = np.concatenate([row.counts for row in rows]).astype(float)
        matrix = sparse.csr_array((counts, columns, starts), (len(rows), len(elements)))
        needs, prices = (
            np.array([row.need for row in rows], float),
            self.offers.real_prices[elements],
        )
        if (matrix.maximum(0).sum(axis=1) < needs).any():
            return None, True
        if (
            not is_least
            and (chosen := _greedy(matrix, needs, prices)) is not None
            and self.offers.fits(elements[chosen])
        ):
            return tuple(elements[chosen].tolist()), True
        return self._solve(matrix, needs, elements, is_least=is_least)

    def _solve(
        self, matrix: sparse.csr_array, needs: Array, elements: Array, *, is_least: bool
    ) -> tuple[Plan | None, bool]:
        from scipy.optimize import milp  # which takes long to import

        prices = self.offers.real_prices[elements]
        shares = prices / (float(self.offers.money.allowance) or 1)
        constraints = [(matrix, needs, np.inf), (shares[None], -np.inf, 1 + _MONEY_SLACK)]
        options = {
            "node_limit": int(_MOST_NODES * max(self.run.bounded().effort, 1)),
            "mip_rel_gap": 0 if is_least else 1,
        }
        while not self.run.expired():
            limit = {"time_limit": self.run.seconds_left()} if self.run.deadline < np.inf else {}
            result = milp(
                prices / (prices.max() or 1) * _PRICE_SCALE,
                integrality=1,
                bounds=(0, 1),
                constraints=constraints,
                options=options | limit,
            )
            if result.x is None:
                return None, result.status == _INFEASIBLE
            if self.offers.fits(elements[chosen := result.x > 0.5]):
                return tuple(elements[chosen].tolist()), True
            constraints.append((chosen[None] * 1.0, -np.inf, chosen.sum() - 1))
        return None, False


def _greedy(matrix: sparse.csr_array, needs: Array, prices: Array) -> Array | None:
    """Buy what covers most for its price, again and again."""
    chosen, lacking = np.zeros(len(prices), bool), needs
    rows = np.arange(len(needs)).repeat(np.diff(matrix.indptr))
    while (lacking > 0).any():
        gains = np.minimum(matrix.data, lacking.clip(0)[rows]) / np.maximum(needs[rows], 1)
        gains = np.bincount(matrix.indices, gains, len(prices)) * ~chosen
        if gains.max() <= 0:
            return None
        chosen[np.argmax(gains / np.maximum(prices, 1e-12 * prices.max() or 1))] = True
        lacking = needs - matrix @ chosen
    return chosen
