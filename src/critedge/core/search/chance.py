"""The random amounts that searches draw."""

import numpy as np

Range = tuple[float, float]

_QUANTILE_COUNT = 1024
#: Of the exponential distribution. An annealing move passes if it costs less than one of them.
NOISE_QUANTILES = -np.log((np.arange(_QUANTILE_COUNT) + 0.5) / _QUANTILE_COUNT)


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return low * (high / low) ** random.random()
