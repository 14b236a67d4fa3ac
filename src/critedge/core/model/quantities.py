"""Check the numbers that come with nodes and edges, and keep the whole ones exact."""

import math
import numbers
import sys
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from critedge.core.errors import InputError, warn
from critedge.core.structures.arrays import Array, Mask, indices_of

#: Whole weights up to this one are kept exact; larger ones are treated as floats.
LARGEST_WHOLE = 2**63
# How Python, pandas and numpy say that a value is missing.
_BLANK_TYPES = ("NoneType", "NAType", "MaskedConstant")


@dataclass(frozen=True)
class Quantity:
    """How messages speak of a kind of number, and what a missing one counts as."""

    owner: str
    name: str
    plural: str
    missing: float = 1


EDGE_WEIGHT = Quantity("edge", "weight", "weights")
NODE_WEIGHT = Quantity("node", "weight", "weights")
NODE_COST = Quantity("node", "cost", "costs")
SUPPLY = Quantity("node", "supply", "supplies", missing=0)
DEPENDENT_SUPPLY = Quantity("node", "dependent supply", "dependent supplies", missing=0)
PRICE = Quantity("measure", "price", "prices", missing=math.inf)
PROBABILITY = Quantity("failure", "probability", "probabilities", missing=0)
CAPACITY = Quantity("edge", "capacity", "capacities", missing=math.inf)


def read_numbers(
    values: Sequence[Any] | Array | None, count: int, kind: Quantity, describe: Callable[[int], str]
) -> tuple[Array, Mask]:
    """The values as ``uint64`` or ``float64`` with 0 for infinity, and which were infinite."""
    if values is None:
        return np.ones(count, np.uint64), np.zeros(count, bool)
    if not isinstance(values, Collection) or getattr(values, "ndim", 1) != 1:
        raise InputError(
            f"the {kind.owner} {kind.plural} must be a flat sequence, one number per {kind.owner}"
        )
    if len(values) != count:
        raise InputError(
            f"got {len(values)} {kind.owner} {kind.plural} for {count} {kind.owner}s; give one each"
        )
    if np.ma.is_masked(values) or not _is_numeric_array(values):
        values = _plain_numbers(list(values), kind, describe)
    reals = np.array(values, np.float64)
    if not (valid := reals >= 0).all():
        first = indices_of(~valid)[0]
        raise InputError(
            f"{describe(first)} has {kind.name} {values[first]}; "
            f"{kind.plural} must be numbers, 0 or more"
        )
    infinite = np.isinf(reals)
    reals[infinite] = 0
    if (reals != np.floor(reals)).any() or reals.max(initial=0) > LARGEST_WHOLE:
        return reals, infinite
    whole = reals.astype(np.uint64)
    # A float rounds whole numbers from 2**53 on, so those are read again from the source.
    for index in np.flatnonzero(reals >= 2**53).tolist():
        whole[index] = int(values[index])
    return whole, infinite


def _plain_numbers(values: list[Any], kind: Quantity, describe: Callable[[int], str]) -> list[Any]:
    """Fill in the missing values, and refuse what is no real number."""
    types = set(map(type, values))
    blanks = {each for each in types if each.__name__ in _BLANK_TYPES}
    if odd := {each for each in types - blanks if not is_number_type(each)}:
        first = next(index for index, value in enumerate(values) if type(value) in odd)
        raise InputError(
            f"{describe(first)} has {kind.name} {values[first]!r}, which is not a number; "
            f"convert the {kind.plural} to int or float"
        )
    if blanks and kind.missing == 1:
        missing = [index for index, value in enumerate(values) if type(value) in blanks]
        warn(
            f"{len(missing)} of {len(values)} {kind.owner}s have no {kind.name} and count as 1, "
            f"among them {describe(missing[0])}"
        )
    if blanks:
        values = [kind.missing if type(value) in blanks else value for value in values]
    if types - {float}:
        _refuse_past_floats(values, kind, describe)
    return values


def _refuse_past_floats(values: list[Any], kind: Quantity, describe: Callable[[int], str]) -> None:
    try:
        suspects = np.flatnonzero(np.isinf(np.array(values, np.float64))).tolist()
    except OverflowError:
        suspects = list(range(len(values)))
    for index in suspects:
        if (value := values[index]) == value and sys.float_info.max < abs(value) < math.inf:
            raise InputError(f"{describe(index)} has a {kind.name} past the largest float; rescale")


def is_missing(value: Any) -> bool:
    return type(value).__name__ in _BLANK_TYPES


def _is_numeric_array(values: Any) -> bool:
    return isinstance(values, np.ndarray) and values.dtype.kind in "buif"


def precision_of_all(values: Any) -> float:
    return precision_of(
        {values.dtype.type} if _is_numeric_array(values) else set(map(type, values))
    )


def precision_of(types: Iterable[type]) -> float:
    """The relative spacing of the coarsest of these types that is a numpy float."""
    return max((float(np.finfo(t).eps) for t in types if issubclass(t, np.floating)), default=0.0)


def is_number_type(kind: type) -> bool:
    return issubclass(kind, numbers.Real | Decimal | np.bool_)
