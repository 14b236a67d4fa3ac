"""Every value that steers the search for pairs, and the settings that a V-cycle draws from them.

Work is counted in steps, or in passes over a graph. Settings are drawn at random so that no kind
of graph is left out: meshes and random graphs want long, hot anneals, and utilities short ones.
"""

import math
from dataclasses import dataclass

import numpy as np

from critedge.core.search.chance import Range, log_uniform
from critedge.core.search.loop import REGION_STEPS


@dataclass(frozen=True)
class CycleRanges:
    #: The passes that the finest level is annealed for, in the first rounds.
    sweeps: float
    #: The first temperature of each level, as a share of its typical cut edge.
    heat: Range
    #: Coarse borders are ragged, so the coarsest level may exceed the budget by up to this share.
    inflation: float
    #: The chance to start from the best partition so far.
    warm_chance: float
    #: Coarse levels are cheap and decide the most, so their work shrinks by only this power.
    level_exponent: float = 0.83


@dataclass(frozen=True)
class Regime:
    """How to search for one kind of answer."""

    exploring: CycleRanges
    #: An effort of 1 buys at least these steps, by node count.
    least_steps: tuple[Range, ...] = ((1, 1),)
    #: The search ends once it has gained nothing for this share of its steps.
    patience: float = 0.6
    #: How many times as long cycles on the overlay go on.
    combining: float = 1
    #: The chance that one of those starts from a rival of the best partition.
    rival_chance: float = 0


_EXPLORING = CycleRanges(2.4, (0.1, 0.55), 0.5, 0.45)


@dataclass(frozen=True)
class Tuning:
    #: With at least this many parts, one round improves them all side by side.
    many_parts: float = 12
    shattering: Regime = Regime(_EXPLORING)
    #: With fewer, what matters is to meet the right borders, and to choose well among them.
    dividing: Regime = Regime(_EXPLORING, ((100, 1e6), (1000, 3e7)), math.inf, 2, 0.3)
    #: A budget of a few edges buys a neck, which any one pass over a large graph may miss.
    necking: Regime = Regime(_EXPLORING, REGION_STEPS, 0.5, 2, 0.3)
    #: A small world has no natural borders. Its answers improve slowly, by long anneals of the
    #: finest levels of the best one.
    lingering: Regime = Regime(
        CycleRanges(20.0, (0.33, 0.47), 0.5, 0.7, 1.1), ((100, 3e6), (1000, 1e8)), 0.25
    )

    #: Graphs of this many nodes are folded first, if that leaves at most this share of them.
    least_folded: int = 20_000
    folded_share: float = 0.7
    #: Folding heeds these multiples of what a unit of mass costs in a typical part, and of what it
    #: gains by leaving the largest. It may lose this share of a node's edges.
    fold_margin: float = 0.7
    alone_margin: float = 2
    fold_slack: float = 0.03
    #: The steps shrink by this power of what folding leaves.
    folded_exponent: float = 0.4

    #: A round runs this many cycles on the whole graph, to look for new borders.
    explorers: int = 3
    #: Then cycles on their overlay choose among the borders, for this many passes over the whole
    #: graph, or this many over the overlay if that is less.
    combining: CycleRanges = CycleRanges(8.0, (0.12, 0.42), 0.0, 0.7)
    combining_passes: float = 30
    overlay_passes: float = 1000
    #: Each round, all of these lengths grow by this share, up to a factor.
    growth: float = 0.03
    most_growth: float = 8.0
    #: A cycle doubles its sweeps again and again with this chance, and gets hotter each time.
    doubling_chance: float = 0.2
    heat_per_doubling: float = 1.15
    most_heat: float = 0.6

    #: The chance that a cycle is held to the budget, and how firmly. The others follow the
    #: multiplier, and yield alternatives that can be spliced.
    held_chance: float = 0.7
    stiffness: Range = (0.9, 9.0)
    #: On networks of every kind tried, the cut grows about as this power of the multiplier.
    elasticity: float = 0.4

    #: Coarsening ends at a level that keeps more than this share of the nodes.
    stalled: float = 0.85
    #: The share of the multiplier that it heeds within the parts of a warm start.
    warm_merge_penalty: float = 0.6

    #: The chance that flows redraw the borders of a cycle, and the passes that they take.
    flow_chance: float = 0.4
    flow_passes: int = 40
    #: Regions are sought twice in a round while the worst does this share of the best's damage.
    rivalling_share: float = 0.5


TUNING = Tuning()


def growth_in(round_number: int) -> float:
    return min(1 + TUNING.growth * round_number, TUNING.most_growth)


@dataclass(frozen=True)
class Multipliers:
    """What a pair is worth in a cycle led by multiplier, and in one held to the budget."""

    free: float
    held: float


@dataclass(frozen=True)
class CycleSettings:
    #: The Lagrange multiplier: the edge weight that one pair is worth.
    multiplier: float
    merge_penalty: float
    heat: float
    sweeps: float
    #: How firmly the cut is held near the budget; 0 leaves it to the multiplier.
    stiffness: float
    inflation: float
    level_exponent: float
    warm: bool
    seed: int

    @classmethod
    def draw(
        cls,
        ranges: CycleRanges,
        random: np.random.Generator,
        multipliers: Multipliers,
        round_number: int,
        may_be_warm: bool = True,
    ) -> "CycleSettings":
        warm = may_be_warm and random.random() < ranges.warm_chance
        held = random.random() < TUNING.held_chance
        # Early rounds stay short, so that a small effort still completes several.
        doublings = int(random.geometric(1 - TUNING.doubling_chance)) - 1
        doublings = min(doublings, int(1.5 * math.log2(round_number)))
        hotter = TUNING.heat_per_doubling**doublings
        return cls(
            multiplier=multipliers.held if held else multipliers.free,
            merge_penalty=TUNING.warm_merge_penalty if warm else 1.0,
            heat=log_uniform(random, *(min(h * hotter, TUNING.most_heat) for h in ranges.heat)),
            sweeps=ranges.sweeps * growth_in(round_number) * 2**doublings,
            stiffness=log_uniform(random, *TUNING.stiffness) if held else 0.0,
            inflation=ranges.inflation * random.random(),
            level_exponent=ranges.level_exponent,
            warm=warm,
            seed=int(random.integers(2**62)),
        )
