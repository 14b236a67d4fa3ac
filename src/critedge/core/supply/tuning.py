"""The tuned values of the engine for supply. A *pass* is as many steps as reading the network."""

from dataclasses import dataclass

from critedge.core.search.chance import Range


@dataclass(frozen=True)
class ProofTuning:
    """More steps prove more answers, and delay those that are not proven after all."""

    #: Up to this many failures are proven by default, within the larger of these two amounts.
    proven_failures: int = 3
    proof_steps: float = 4e9
    proof_passes: float = 20_000
    #: Up to this many, branching is tried before the search, and for longer after it.
    hopeful_failures: int = 7
    trial_steps: float = 1.5e7
    retrial_steps: float = 1e8
    #: What branching gets for a certificate at an effort of 1, and before the integer program.
    certifying_steps: float = 4e8
    exact_steps: float = 1e9
    #: Where rounding leaves near ties, this many are recounted exactly before the proof gives up.
    most_recounts: int = 2000
    #: Each stage but the last may use this share of the time that is left.
    stage_share: float = 0.4


@dataclass(frozen=True)
class MultilevelTuning:
    """Wider ranges make the rounds more varied, and each one less likely to gain."""

    #: Prices are drawn from the best answer's gain per cost up to the relaxation's price, widened
    #: by these factors.
    price_factors: Range = (0.8, 1.1)
    #: Flows are confined to cells of at least this many nodes. Small cells reveal small regions.
    least_cell: int = 60
    #: Combining takes this many passes over the whole graph, or over the overlay if that is less.
    combining_passes: int = 40
    overlay_passes: int = 1500
    #: The length of an anneal on each level: on the whole graph, and on the overlay.
    sweeps: int = 12
    combining_sweeps: int = 40
    #: In weights of a typical edge. A hotter anneal forgets more of where it began.
    heat: Range = (0.08, 0.5)
    #: How firmly an anneal is held to the budget.
    stiffness: Range = (0.7, 10.0)
    #: Coarsening ends at a level that keeps more than this share of the nodes, or has so few.
    stalled_share: float = 0.85
    fewest_nodes: int = 12


@dataclass(frozen=True)
class RefinementTuning:
    """Larger neighbourhoods escape more local optima, and leave steps for fewer rounds."""

    #: The steps that it gets, as a multiple of those of other searches: for edges, and for nodes.
    step_factor: float = 3
    node_step_factor: float = 8
    #: Prices are drawn within these factors of the best one: to widen a region, and to narrow one.
    widening_prices: Range = (1, 4)
    narrowing_prices: Range = (0.5, 1)
    #: An explorer widens around up to this many centres, for this many passes.
    most_centres: int = 30
    widening_passes: int = 20
    #: It leaves a centre once no region there can come within this share of the best answer.
    promise: float = 0.9
    #: At most this many failures are chosen anew at a time: by a flow, by packing and by branching.
    most_widened: int = 8
    most_packed: int = 30
    most_branched: int = 3
    branching_passes: int = 20
    #: How many good answers that mostly differ are kept to start from.
    elite_size: int = 4
    #: This many pieces of each region are offered for packing, and this many are kept.
    most_new_pieces: int = 24
    most_kept_pieces: int = 120
    #: A piece is kept for its gain over this share of what its cost gains in the best answer.
    piece_rate_share: float = 0.6
    #: Packing keeps one choice for each of this many ranges of cost.
    cost_ranges: int = 40


@dataclass(frozen=True)
class SpotTuning:
    """More steps make more lists complete, and the others slower."""

    #: What an effort of 1 buys to consider every weak spot.
    complete_steps: float = 2e8
    #: Spots are listed down to a floor, which halves this often and then drops to no damage.
    halvings: int = 10
    #: With so few ways to choose the failures, it is quicker to list them all at once.
    few_choices: float = 1e6
    #: Failing that, up to this many failures are sought near each target, in these passes or steps.
    nearby_failures: int = 3
    nearby_passes: int = 4000
    nearby_steps: float = 2e8
    #: The searches that ignore limits offer this many spots for each place on the list.
    offered_per_place: int = 2


PROOF, MULTILEVEL, REFINEMENT, SPOTS = (
    ProofTuning(),
    MultilevelTuning(),
    RefinementTuning(),
    SpotTuning(),
)
