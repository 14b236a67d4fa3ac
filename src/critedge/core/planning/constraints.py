"""What an attack says about the plans that could do better.

An attack does its damage under every plan that hardens none of it, and builds no more across its
cut than the rest of the budget can take out too. So each attack is a row for a plan to cover.
"""

import itertools
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from critedge.core.model.exact import exact_sum
from critedge.core.planning.attacks import Attack, Threat
from critedge.core.planning.offers import Offers
from critedge.core.structures.arrays import Array, IndexArray, Mask, indices_of


class Row(NamedTuple):
    """Unless a plan's `counts` add up to `need`, some attack leaves no more than `left`."""

    left: int
    elements: IndexArray
    counts: Array
    need: int


def rows_of(offers: Offers, threat: Threat, attack: Attack) -> Iterator[Row]:
    whole, (network, elements) = offers.network, offers.carried_out(attack.plan)
    in_plan, hazard = offers.flags(attack.plan), threat.hazards[attack.hazard]
    hardenings = helpful_hardenings(offers, attack)
    links = np.setdiff1d(helpful_links(offers, attack), np.r_[threat.outage, hazard, hardenings])
    old = attack.bought[~offers.is_new[attack.bought]]
    weights = network.weights[elements.searchsorted(old)]
    # The attack may depend on these being in the plan, so a plan without one escapes it.
    relied_on = _hardened_members(offers, in_plan, old)
    if whole.measure.is_monotone:
        relied_on = relied_on[:0] if (whole.weights[old] <= weights).all() else relied_on
    else:  # a link that stands may do harm
        is_standing = offers.is_new.copy()
        is_standing[hazard] = ~is_standing[hazard]
        is_standing[attack.bought] = False
        relied_on = np.union1d(relied_on, indices_of(in_plan & is_standing))

    def row(links: IndexArray, need: int) -> Row:
        counts = np.where(whole.breakable[links], 1, need), [need] * len(hardenings)
        return Row(
            attack.left,
            np.r_[links, hardenings, relied_on],
            np.concatenate([*counts, [-need] * len(relied_on)]),
            need * (1 - len(relied_on)),
        )

    spare = Fraction(-1) if threat.budget is None else threat.budget.allowance - exact_sum(weights)
    need = 1 + _surely_affordable(whole.weights[links[whole.breakable[links]]], spare)
    yield row(links, need)
    if in_plan[links].sum() >= need:
        yield row(links[~in_plan[links]], 1)


def helpful_links(offers: Offers, attack: Attack) -> IndexArray:
    """The candidates that could add to what an attack leaves, if they were there and survived."""
    whole, (network, elements) = offers.network, offers.carried_out(attack.plan)
    is_missing = ~offers.flags(attack.plan)
    is_missing[attack.bought] = True
    if not len(new := indices_of(offers.is_new & offers.is_offered & is_missing)):
        return new
    remains = network.remains(elements.searchsorted(attack.removed).astype(np.int32))
    tails, heads = whole.tails[new], whole.heads[new]
    is_cut_off = np.isin(tails, remains.failed) | np.isin(heads, remains.failed)
    return new[network.measure.could_help(remains, tails, heads) & ~is_cut_off]


def helpful_hardenings(offers: Offers, attack: Attack) -> IndexArray:
    """A plan that has none of these leaves the attack possible."""
    whole, groups, in_plan = offers.network, offers.network.groups, offers.flags(attack.plan)
    rows = _rows_of_groups(offers, attack.bought) & ~in_plan[groups.edges]
    # A segment breaks for as long as its lightest link does.
    edges, owners = groups.edges[rows & groups.is_own], groups.owners[rows & groups.is_own]
    order = np.lexsort((offers.is_offered[offers.leader[edges]], whole.weights[edges], owners))
    lightest = edges[order][np.diff(owners[order], prepend=-1) > 0]
    # A new link in a group may make that group too heavy for the attack.
    members = np.r_[lightest, groups.edges[rows & ~groups.in_segment]]
    failed = np.r_[attack.bought, attack.struck]
    useful = np.unique(offers.leader[np.r_[failed[~offers.is_new[failed]], members]])
    return useful[offers.is_offered[useful]]


def _hardened_members(offers: Offers, in_plan: Mask, elements: IndexArray) -> IndexArray:
    """The hardened edges of some groups, which have made those groups lighter and smaller."""
    groups = offers.network.groups
    is_hardened = (in_plan & ~offers.is_new)[groups.edges] & ~groups.in_segment
    return np.unique(groups.edges[_rows_of_groups(offers, elements) & is_hardened])


def _rows_of_groups(offers: Offers, elements: IndexArray) -> Mask:
    whole, groups = offers.network, offers.network.groups
    return np.isin(groups.owners, whole.groups_among(elements)) & whole.breakable[groups.edges]


def _surely_affordable(weights: Array, spare: Fraction) -> int:
    """How many of these fit into `spare`, even if they are the heaviest."""
    sums = itertools.accumulate(map(Fraction, np.sort(weights)[::-1].tolist()))
    return sum(1 for _ in itertools.takewhile(spare.__ge__, sums))
