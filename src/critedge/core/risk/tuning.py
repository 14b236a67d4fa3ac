"""The tuned values of expected loss, and of the plans against it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SamplingTuning:
    """More samples narrow the interval as their square root, and see rarer combinations."""

    #: At an effort of 1, sampling ends once half of the interval is this share of the loss.
    precision: float = 0.008
    #: It also ends after this many passes over the network, held between two numbers of steps.
    most_passes: float = 40_000
    most_steps: tuple[float, float] = (1.2e9, 3e10)
    #: It never ends before these steps and passes, since rare terms must have a chance to show.
    least_steps: float = 1e8
    least_passes: float = 1500
    #: Up to this number of failures, each number is a stratum. The rest make up this many more.
    single_strata: int = 6
    wide_strata: int = 10
    #: Each stratum begins with up to this many sets, as far as this share of the steps allows.
    first_sets: int = 200
    fewest_sets: int = 6
    first_share: float = 0.05
    #: A set that tries just one further thing says far less, and fewer would understate the spread.
    fewest_counted_sets: int = 40
    #: This share of each round is spread evenly, lest a stratum be judged by a lucky start.
    even_share: float = 0.15
    #: Every pair of failures is summed exactly if that takes at most this share of the steps.
    pairs_share: float = 0.5
    #: Sets of up to this many failures are as often drawn side by side as independently, since it
    #: is neighbours that cut something off.
    most_adjacent: int = 5
    #: The nodes' own losses get this share of the steps on top, and so do links in groups.
    detail_share: float = 0.2
    #: This many combinations of failures are remembered, for the scenarios and for plans.
    most_combinations: int = 2000


@dataclass(frozen=True)
class ReductionTuning:
    """More rounds find better plans, and each takes two estimates of the risk."""

    #: Every plan is tried if there are this many at most, and their exact sums take these steps.
    most_plans: int = 20_000
    exact_steps: float = 1e10
    #: Plans are compared by estimates with this share of the effort.
    comparing_effort: float = 0.15
    #: The search ends early if plans save what their measures save alone, to within this share.
    additive_share: float = 0.005
    #: Otherwise the money is also spent in this many stages, each with a fresh estimate.
    stages: int = 4
    #: An effort of 1 buys this many rounds in which this share of the best plan is chosen anew.
    rounds: int = 4
    renewed_share: float = 0.35
    #: The integer program sees this many combinations of failures, and this many measures.
    most_combinations: int = 500
    most_measures: int = 400
    #: HiGHS gives up on it after this many nodes. More seldom change the choice.
    most_nodes: int = 50
    #: Where a measure cannot say what a new link gains, that is counted this many times at most.
    most_link_counts: int = 2000


SAMPLING, REDUCTION = SamplingTuning(), ReductionTuning()
