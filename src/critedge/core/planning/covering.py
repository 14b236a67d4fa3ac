"""The plans that cover the rows of all attacks so far: greedily, or else by an integer program."""

import numpy as np
from scipy import sparse

from critedge.core.planning.constraints import Row
from critedge.core.planning.offers import Offers, Plan
from critedge.core.runtime.run import Run
from critedge.core.structures.arrays import IndexArray, indices_of, running_sums

# HiGHS gives up after this many nodes for each unit of effort. Its status if there is no solution.
_MOST_NODES, _INFEASIBLE = 300, 2
# It may spend this much more than there is, so that no rounding can rule out a plan that fits.
_MONEY_SLACK = 1e-7
# Its gaps are absolute too, so the dearest price is scaled up to this.
_PRICE_SCALE = 1e4
_LEAST_PRICE, _MOST_COMPARED = 1e-12, 4000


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
        matrix, chosen, unmet = self.matrix, np.zeros(len(self.prices), bool), self.needs
        rows = np.arange(len(unmet)).repeat(np.diff(matrix.indptr))
        prices = np.maximum(self.prices, _LEAST_PRICE * self.prices.max(initial=0) or 1)
        while (unmet > 0).any():
            gains = np.minimum(matrix.data, unmet.clip(0)[rows]) / np.maximum(self.needs, 1)[rows]
            gains = np.bincount(matrix.indices, gains, len(prices)) * ~chosen
            if gains.max(initial=0) <= 0:
                return None
            chosen[np.argmax(gains / prices)] = True
            if not self.offers.fits(self.elements[chosen]):
                return None
            unmet = self.needs - matrix @ chosen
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
