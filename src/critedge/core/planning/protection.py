"""Which edges or nodes to make unbreakable."""

import math
from dataclasses import replace

import numpy as np

from critedge.core.model.budget import Budget
from critedge.core.model.exact import exact_sum
from critedge.core.model.network import Network
from critedge.core.model.problem import Answer
from critedge.core.planning.attacks import Pool
from critedge.core.planning.solver import Solver
from critedge.core.structures.arrays import IndexArray, Mask, indices_of

# An effort of 1 buys this many rounds, each an attack at a share of that effort.
_ROUNDS, _MOST_ROUNDS, _EFFORT_SHARE = 60, 200, 0.08
# Shares of the time left: for the first cut, for all rounds, and for each one of them.
_FIRST_SHARE, _ROUNDS_SHARE, _ROUND_SHARE = 0.15, 0.8, 0.04
_MOST_BRANCHES, _SHORT_ATTACK = 3000, 10


def protect(
    network: Network, budget: Budget, count: int, solver: Solver, *, of_nodes: bool
) -> tuple[IndexArray, Answer, Answer]:
    """The elements to protect, and the worst cut found before and after."""
    kind = slice(network.first_node, network.first_group) if of_nodes else slice(network.first_node)
    defensible = np.zeros_like(network.breakable)
    defensible[kind] = network.breakable[kind]
    before = solver.for_step(_FIRST_SHARE).solve(network, budget)
    attacker = replace(solver.uncertified(), run=solver.run.portion(_ROUNDS_SHARE))
    defence = (
        _alternate(Pool(network, defensible), budget, count, before.removed, attacker)
        if count
        else []
    )
    length = len(before.removed)
    is_short = length <= _SHORT_ATTACK and length ** min(count, _SHORT_ATTACK) <= _MOST_ROUNDS
    if is_short or before.is_proven(network):
        defence = _branch(network, defensible, budget, count, defence, attacker)
    # Elements that no attack used fill a defence that had no need of them all.
    spare = np.setdiff1d(indices_of(defensible), defence)
    spare = spare[np.argsort(network.weights[spare], kind="stable")][: count - len(defence)]
    edges = np.sort(np.r_[defence, spare]).astype(np.int32)
    after = solver.solve(network.protecting(edges), budget)
    # What works against the protected network works against the bare one, unless it has a
    # group that weighs more there.
    if budget.covers(exact_sum(network.weights[after.removed])):
        before = replace(before, removed=min(before.removed, after.removed, key=network.rank))
    return edges, before, after


def _alternate(
    pool: Pool, budget: Budget, count: int, first: IndexArray, solver: Solver
) -> list[int]:
    network, random, run = pool.network, solver.run.random(0), solver.run
    pool.add(first)
    tried: list[list[int]] = []
    rounds = math.ceil(min(_ROUNDS * math.sqrt(run.effort), _MOST_ROUNDS))
    best: list[int] = []
    for number in range(rounds):
        defence = pool.best_defence(count, best, random, run)
        # The pool is exact for a defence that was attacked, and flatters any other.
        if tried and pool.outcomes(defence)[0] <= pool.outcomes(best)[0]:
            break
        if run.expired():
            return best or defence
        protected = network.protecting(np.array(defence, np.int32))
        worst = min(pool.attacks, key=lambda each: each.outcome(~protected.breakable))
        hint = np.setdiff1d(worst.removed, defence).astype(np.int32)
        step = solver.for_step(_ROUND_SHARE, _EFFORT_SHARE)
        pool.add(step.solve(protected, budget, [hint]).removed)
        tried.append(defence)
        best = max(tried, key=pool.outcomes)
        run.report("protection", (number + 1) / rounds)
    return best


def _branch(
    network: Network, defensible: Mask, budget: Budget, count: int, known: list[int], solver: Solver
) -> list[int]:
    """A better defence must hold an element of each attack that does as much as `known` allows.

    Where attacks are short, trying each of those soon ends in the best.
    """
    attacks: list[tuple[int, frozenset[int]]] = []

    def attack(defence: frozenset[int], effort_share: float = 1) -> tuple[int, frozenset[int]]:
        protected = network.protecting(np.array(sorted(defence), np.int32))
        removed = solver.for_step(_ROUND_SHARE, effort_share).solve(protected, budget).removed
        touched = np.union1d(removed, protected.lost_edges(removed[removed >= network.first_group]))
        targets = frozenset(touched[defensible[touched]].tolist())
        attacks.append((protected.connectivity(removed), targets))
        return attacks[-1]

    best, stack, seen = frozenset(known), [frozenset[int]()], set[frozenset[int]]()
    most_left = attack(best)[0]
    while stack and len(seen) < _MOST_BRANCHES and len(attacks) < _MOST_ROUNDS:
        if solver.run.expired():
            break
        defence = stack.pop()
        usable = (a for a in attacks if a[0] <= most_left and defence.isdisjoint(a[1]))
        earlier = min(usable, key=lambda each: each[0], default=None)
        left, edges = earlier or attack(defence, _EFFORT_SHARE)
        if left > most_left:  # a quick attack may have flattered it
            left, edges = attack(defence)
        if left > most_left:
            best, most_left = defence, left
        branches = [defence | {edge} for edge in sorted(edges) if len(defence) < count]
        stack += [branch for branch in branches if branch not in seen]
        seen.update(branches)
    return sorted(best)
