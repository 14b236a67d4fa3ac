"""What each further measure would save of the expected loss, and the best of them for the money.

Hardening something saves its importance. But two measures against the same combination of failures
save its risk only once, so the combinations that matter most are rows of a covering problem.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from critedge.core.mip.highs import best_found
from critedge.core.model.budget import Budget, affordable
from critedge.core.model.exact import exact_sum
from critedge.core.model.remains import Remains
from critedge.core.planning.offers import Offers, Plan
from critedge.core.risk.chances import Chances, Combination
from critedge.core.risk.tuning import REDUCTION
from critedge.core.runtime.run import Run
from critedge.core.structures.arrays import Array, IndexArray, RealArray, indices_of

# HiGHS works to absolute tolerances, so the largest saving is scaled up to this.
_SCALE, _GAP = 1e6, 1e-5
# Spending all the money counts as this much less saved, so that nothing useless is bought.
_THRIFT = 1e-2


class Savings:
    def __init__(
        self,
        offers: Offers,
        plan: Plan,
        chances: Chances,
        elements: IndexArray,
        importance: RealArray,
        combinations: Sequence[Combination],
    ) -> None:
        """The `chances` are under the plan, and `elements` places their network in the offers."""
        self._offers, self._network = offers, chances.network
        self._elements = left = elements[chances.kept]
        is_open = offers.is_offered & ~offers.flags(plan)
        self._links = indices_of(is_open & offers.is_new)
        rows = list(combinations[: REDUCTION.most_combinations])
        gains = self._link_gains(rows)
        self._risks = np.array([gains[0].max(initial=0), *(row.risk for row in rows)])
        shares = [gains[0] / (self._risks[0] or 1)]
        shares += [
            (gains[at] - gains[0]) / row.lost for at, row in enumerate(rows[: len(gains) - 1], 1)
        ]
        built = sparse.coo_array(np.clip(shares, 0, 1))
        hardened = [(at, each) for at, row in enumerate(rows, 1) for each in left[row.removed]]
        ones, others = np.array(hardened, int).reshape(-1, 2).T
        is_old = ~offers.is_new[others]
        cells = np.r_[built.row, ones[is_old]], np.r_[self._links[built.col], others[is_old]]
        #: The share of each row's risk that each measure saves. The first row is the intact
        #: network.
        self._shares = sparse.csc_array(
            (np.r_[built.data, np.ones(is_old.sum())], cells), (len(self._risks), len(is_open))
        )
        self._in_rows = self._risks @ self._shares
        #: What each measure saves by itself.
        self.alone = np.where(offers.is_new, self._in_rows, 0.0)
        self.alone[elements] = np.where(offers.is_new[elements], 0, importance)
        self.alone[~is_open] = 0

    def greedy(self, money: Budget) -> Plan:
        """Buy what saves most for its price, while it fits."""
        plan: list[int] = []
        spare = money.allowance
        for element in self._by_rate(money).tolist():
            if (price := exact_sum(self._offers.prices[[element]])) <= spare:
                plan.append(element)
                spare -= price
        return tuple(sorted(plan))

    def best_within(self, money: Budget, run: Run) -> Plan:
        prices, greedy = self._offers.prices, self.greedy(money)
        by_rate = self._by_rate(money)
        by_size = by_rate[np.argsort(-self.alone[by_rate], kind="stable")]
        most = REDUCTION.most_measures
        measures = np.unique(np.r_[greedy, by_rate[:most], by_size[: most // 4]]).astype(np.int32)
        if not len(measures) or run.expired():
            return greedy
        shares = self._shares[:, measures]
        # What a measure saves beyond its rows may be negative, where they overlap.
        own, count = self.alone[measures] - self._in_rows[measures], len(self._risks)
        spending = prices[measures].astype(np.float64) / (float(money.allowance) or 1)
        scale = _SCALE / self.alone[measures].max()
        program = {
            "c": -np.r_[own * scale - _THRIFT * spending, self._risks * scale],
            "integrality": np.r_[np.ones(len(measures)), np.zeros(count)],
            "bounds": (0, 1),
            "constraints": [
                (sparse.hstack([shares, -sparse.eye_array(count)]), 0, np.inf),
                (np.r_[spending, np.zeros(count)][None], -np.inf, 1),
            ],
            "options": {"node_limit": REDUCTION.most_nodes, "mip_rel_gap": _GAP},
        }
        if (values := best_found(program, run)) is None:
            return greedy
        chosen = measures[values[: len(measures)] > 0.5]
        return tuple(chosen.tolist()) if money.covers(exact_sum(prices[chosen])) else greedy

    def _by_rate(self, money: Budget) -> IndexArray:
        offers = self._offers
        if money.allowance < 0:
            return self._links[:0]
        useful = indices_of((self.alone > 0) & affordable(offers.prices, money))
        return useful[np.argsort(offers.real_prices[useful] / self.alone[useful], kind="stable")]

    def _link_gains(self, rows: Sequence[Combination]) -> list[Array]:
        """For the intact network and then for the first rows, what each candidate would add."""
        network, whole = self._network, self._offers.network
        tails, heads = whole.tails[self._links], whole.heads[self._links]
        gains: list[Array] = []
        if not len(self._links):
            return [np.empty(0)]
        for removed in [self._links[:0], *(row.removed for row in rows)]:
            remains = network.remains(removed)
            if (found := network.measure.link_gains(remains, tails, heads)) is None:
                if gains and (len(gains) + 1) * len(tails) > REDUCTION.most_link_counts:
                    break
                found = self._counted_gains(removed)
            is_cut_off = np.isin(tails, remains.failed) | np.isin(heads, remains.failed)
            gains.append(np.where(is_cut_off, 0, found))
        return gains

    def _counted_gains(self, removed: IndexArray) -> RealArray:
        network, whole = self._network, self._offers.network
        remains = network.remains(removed)
        is_there = np.zeros(whole.first_node, bool)
        is_there[self._elements[: network.first_node][remains.kept]] = True
        left, gains = network.connectivity(removed), np.zeros(len(self._links))
        for at, link in enumerate(self._links.tolist()):
            kept = is_there.copy()
            kept[link] = True
            linked = Remains(whole.node_count, whole.tails, whole.heads, kept, remains.failed)
            gains[at] = (whole.measure.left_in(linked) - left) * whole.measure.unit
        return gains
