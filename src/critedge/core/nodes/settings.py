"""The settings of one anneal, drawn at random so that no kind of graph is left out."""

from dataclasses import dataclass

import numpy as np

from critedge.core.nodes.tuning import MULTIPLIER, SEARCH, AnnealRegime
from critedge.core.search.chance import draw_seed, log_uniform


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
    search_arcs: int
    failing_share: float
    seed: int

    @classmethod
    def draw(
        cls,
        random: np.random.Generator,
        regime: AnnealRegime,
        multiplier: float,
        steps: float,
    ) -> "AnnealSettings":
        is_held = random.random() < regime.held_chance
        return cls(
            multiplier=multiplier * log_uniform(random, *MULTIPLIER.jitter),
            multiplier_span=MULTIPLIER.span,
            steps=steps * log_uniform(random, *SEARCH.length_shares),
            heat=log_uniform(random, *regime.heat),
            final_heat=regime.final_heat,
            stiffness=log_uniform(random, *SEARCH.stiffness) if is_held else 0.0,
            search_arcs=int(log_uniform(random, *regime.search_arcs)),
            failing_share=log_uniform(random, *regime.failing_share),
            seed=draw_seed(random),
        )
