"""Check the options that steer a call."""

import math
import numbers
import operator
import random
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np

from critedge._api.catalogue import METHODS, SHARED, Unstated
from critedge.core.errors import InputError
from critedge.core.model.budget import is_amount
from critedge.core.planning.solver import Solver
from critedge.core.runtime.run import start_run

Options: TypeAlias = Mapping[str, Any]
Seed: TypeAlias = (
    int | np.integer[Any] | np.random.Generator | np.random.RandomState | random.Random | None
)

_SEED_BITS = 63
DEFAULTS = {name: option.default for name, option in SHARED.items()}


@contextmanager
def open_solver(options: Options) -> Iterator[Solver]:
    """Check the options, and start the clock."""
    given = {**DEFAULTS, **options}
    if not isinstance(given["method"], str) or given["method"] not in METHODS:
        raise InputError(f"method is {given['method']!r}; choose one of {', '.join(METHODS)}")
    time_limit = _time_limit(given["time_limit"])
    with start_run(
        seed=read_seed(given["seed"]),
        effort=_effort(given["effort"], time_limit),
        time_limit=time_limit,
        n_jobs=_n_jobs(given["n_jobs"]),
        progress=_flag("progress", given["progress"]),
    ) as run:
        yield Solver(given["method"], _flag("certify", given["certify"]), run)


def read_seed(seed: Any) -> int:
    """A non-negative integer that stands for `seed`."""
    if seed is None:
        seed = np.random.default_rng()
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**_SEED_BITS))
    if isinstance(seed, np.random.RandomState):
        return int(seed.randint(2**_SEED_BITS - 1, dtype=np.int64))
    if isinstance(seed, random.Random):
        return seed.getrandbits(_SEED_BITS)
    if not isinstance(seed, numbers.Integral):
        raise InputError(f"seed is {seed!r}; it may be an int, a random generator or None")
    value = operator.index(seed)
    return value if value >= 0 else 2**_SEED_BITS - value


def _time_limit(seconds: Any) -> float:
    if seconds is not None and not is_amount(seconds):
        raise InputError(f"time_limit is {seconds!r}; it may be a number of seconds, or None")
    return math.inf if seconds is None else float(seconds)


def _effort(effort: Any, time_limit: float) -> float:
    if effort is None or isinstance(effort, Unstated):
        return float(DEFAULTS["effort"]) if time_limit == math.inf else math.inf
    if not is_amount(effort) or effort == 0 or effort == time_limit == math.inf:
        raise InputError(f"effort is {effort!r}; it must be a finite number above 0, such as 10")
    return float(effort)


def _n_jobs(n_jobs: Any) -> int | None:
    if n_jobs is not None and (not isinstance(n_jobs, numbers.Integral) or n_jobs == 0):
        raise InputError(f"n_jobs is {n_jobs!r}; it may be a thread count, -1 for all, or None")
    return None if n_jobs is None else int(n_jobs)


def _flag(name: str, value: Any) -> bool:
    if value not in (True, False):
        raise InputError(f"{name} is {value!r}; it must be True or False")
    return bool(value)


def read_count(name: str, value: Any) -> int:
    if not isinstance(value, numbers.Integral) or isinstance(value, bool) or int(value) < 0:
        raise InputError(f"{name} is {value!r}; it must be a whole number, 0 or more")
    return int(value)


def read_overlap(overlap: Any) -> float:
    if not is_amount(overlap) or overlap > 1:
        raise InputError(f"overlap is {overlap!r}; it must be a share from 0 to 1")
    return float(overlap)
