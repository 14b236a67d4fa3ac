"""The random amounts that searches draw."""

import numpy as np

Range = tuple[float, float]

# A kernel may add a little to its seed, which must still fit into 63 bits.
_SEED_COUNT = 2**62
_QUANTILE_COUNT = 1024
#: Quantiles of the exponential distribution. The Metropolis rule accepts a move whose rise in
#: energy is below the temperature times a random one of them, which saves calling ``exp``.
NOISE_QUANTILES = -np.log((np.arange(_QUANTILE_COUNT) + 0.5) / _QUANTILE_COUNT)


def draw_seed(random: np.random.Generator) -> int:
    return int(random.integers(_SEED_COUNT))


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return low * (high / low) ** random.random()
