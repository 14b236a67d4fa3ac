"""Why demand goes unserved in a water model in which nothing has failed."""

import numpy as np

from critedge._present.wording import count_of, with_unit
from critedge.core.structures.arrays import RealArray
from critedge.io.models.epanet_library import Project
from critedge.simulation.water.periods import PRECISION, Step, Steps

_NO_PATH = "no path leads there from a source, so check the links and their directions"
_CLOSED = "closed links or idle pumps cut it off, so check their status and controls"
_EMPTY = "the tanks that feed it are empty, so check their levels and what fills them"
_THROTTLED = "inflows or flow control valves give too little, so check their amounts"
_LOW_PRESSURE = "the pressure is too low, so check the required pressure"
_CAUSES = (_NO_PATH, _CLOSED, _EMPTY, _THROTTLED, _LOW_PRESSURE)


def explain(project: Project, steps: Steps, *, is_moment: bool) -> str:
    """Each cause, with the amount that it accounts for and the junction that lacks most."""
    short = np.zeros((len(_CAUSES), 1))
    for step in steps.run([]):
        short = short + step.share * _shortage_by_cause(steps, step)
    amounts, parts = short.sum(axis=1), []
    causes = [at for at in np.argsort(-amounts) if amounts[at] > PRECISION * amounts.sum()]
    for cause in causes:
        count = int((short[cause] > PRECISION * amounts[cause]).sum())
        place = _place(count, project.node_id(int(short[cause].argmax()) + 1).decode())
        amount = with_unit(amounts[cause], project.flow_unit())
        parts.append(f"for {amount} at {place}, {_CAUSES[cause]}")
    if is_moment and any(_CAUSES[cause] in (_CLOSED, _EMPTY) for cause in causes):
        parts.append("if that changes later, simulate a longer time with --hours")
    return "; ".join(parts)


def _shortage_by_cause(steps: Steps, step: Step) -> RealArray:
    """A row for each cause. A node's cause is the first that would keep water from it."""
    reach, supply = steps.reach, step.supply
    any_source = supply.is_source | supply.is_empty
    is_storage = np.zeros_like(any_source)
    is_storage[np.r_[steps.tanks.nodes, steps.tanks.reservoirs]] = True
    is_free = supply.is_open & ~reach.throttled_arcs() & ~reach.arcs_from(supply.is_empty)
    has_cause = [
        ~reach.reached(any_source, reach.all_arcs()),
        ~reach.reached(any_source, supply.is_open),
        ~supply.is_supplied,
        ~reach.reached(supply.is_source & is_storage, is_free),
        np.ones_like(any_source),
    ]
    is_first = np.argmax(has_cause, axis=0) == np.arange(len(_CAUSES))[:, np.newaxis]
    return is_first * (step.demand - step.served)


def _place(count: int, name: str) -> str:
    if name.startswith("~"):  # an alias, which the user would not know
        return count_of(count, "junction")
    return f"junction {name}" if count == 1 else f"{count:,} junctions, such as {name}"
