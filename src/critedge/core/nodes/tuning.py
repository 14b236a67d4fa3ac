"""What can be tuned in the search for nodes, and the settings of one anneal.

Budgets come in two kinds. One leaves a few large parts, and wants long anneals that are held to
the budget. The other shatters the graph, and wants short free ones whose regions can be spliced.
"""

from dataclasses import dataclass

import numpy as np

from critedge.core.search.chance import Range, log_uniform


@dataclass(frozen=True)
class Regime:
    #: The chance that an anneal is held to the budget, rather than led by the multiplier.
    held_chance: float
    #: The arcs that are searched for a piece that a failure has cut loose.
    reach: Range
    #: The share of moves that try a new failure anywhere, rather than shift a border.
    failing_share: Range
    #: An anneal takes up to this share of the steps so far, so that a long search has long ones.
    growth: float
    #: The first temperature and the last, in costs of a typical failure.
    heat: Range
    final_heat: float


@dataclass(frozen=True)
class NodeTuning:
    #: The steps that an effort of 1 buys, by the number of vertices.
    steps: tuple[tuple[float, float], ...] = (
        (12, 1e6),
        (100, 6e6),
        (250, 8e7),
        (500, 2.5e8),
        (1000, 3e8),
        (5000, 4e8),
        (12_000, 7e8),
        (100_000, 8e8),
        (1_000_000, 1.5e9),
    )
    #: A budget of fewer failures than this gets fewer of them.
    full_budget: int = 100
    #: A budget of up to this many has few good answers. What has been part of one stays in the
    #: overlay, and so do the worst pairs, as far as these steps find them.
    small_budget: int = 20
    pair_steps: float = 1e8
    #: Each of its rounds has this many searches for regions, and packs them in this many ways.
    seekers: int = 4
    packings: int = 6
    #: With more vertices than this, one round of those would take more steps than a whole search.
    most_halved: int = 100_000
    explorers: int = 2
    #: Between these numbers of parts, one regime gives way to the other.
    part_counts: Range = (6, 25)
    few_parts: Regime = Regime(1.0, (6, 50), (0.3, 0.85), 0.8, (0.15, 0.4), 0.08)
    many_parts: Regime = Regime(0.2, (40, 400), (0.03, 0.3), 0.025, (0.12, 0.4), 0.04)
    stiffness: Range = (4, 30)
    #: The shortest anneals, in passes over the borders or over an overlay.
    passes: float = 100
    #: The chances that an anneal starts from a cut of edges, and from the hubs.
    cut_chance: float = 0.25
    hub_chance: float = 0.04
    #: A node that fails parts about this share of its edges.
    first_cut_share: float = 0.35
    #: The answers that are kept, and the share by which each must differ from the better ones.
    pool_size: int = 8
    least_difference: float = 0.15
    #: After this many rounds with no gain, the search starts afresh, and keeps its best aside.
    patience: int = 25


TUNING = NodeTuning()


@dataclass(frozen=True)
class AnnealSettings:
    multiplier: float
    #: The factor by which the multiplier may move.
    multiplier_span: float
    steps: float
    heat: float
    final_heat: float
    #: How firmly the cost is held near the budget; 0 leaves it to the multiplier.
    stiffness: float
    reach: int
    failing_share: float
    seed: int

    @classmethod
    def draw(
        cls,
        random: np.random.Generator,
        regime: Regime,
        multiplier: float,
        steps: float,
        span: float = 2.0,
    ) -> "AnnealSettings":
        is_held = random.random() < regime.held_chance
        return cls(
            multiplier=multiplier * log_uniform(random, 0.87, 1.15),
            multiplier_span=span,
            steps=steps * log_uniform(random, 0.25, 1),
            heat=log_uniform(random, *regime.heat),
            final_heat=regime.final_heat,
            stiffness=log_uniform(random, *TUNING.stiffness) if is_held else 0.0,
            reach=int(log_uniform(random, *regime.reach)),
            failing_share=log_uniform(random, *regime.failing_share),
            seed=int(random.integers(2**62)),
        )
