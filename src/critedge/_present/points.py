"""A plan as a point on a curve of loss against money."""

from typing import Any, NamedTuple

from critedge._present.results import Protection


class Point(NamedTuple):
    """It has what a curve needs of a cut, with the money in place of the budget."""

    budget: float
    loss: float
    measure: str
    limits: tuple[str, ...]
    initial_connectivity: float
    lower_bound: float | None = None


def point_of(plan: Protection[Any], money: float) -> Point:
    after = plan.after
    return Point(money, after.loss, after.measure, after.limits, after.initial_connectivity)
