"""Give a pump of constant power the kilowatts that its model states.

In metric units, EPANET 2.3.5 converts them to horsepower twice, so the pump is a third too strong.
Version 2.2 does not, and a later one may not, so the library is tried on a model of one pump.
"""

from functools import cache

from critedge.io.models.epanet_library import (
    US_FLOW_UNITS,
    Count,
    LinkValue,
    NodeValue,
    Project,
)
from critedge.io.models.epanet_project import opened

_KILOWATTS_A_HORSEPOWER = 0.7457
# This pump lifts the water by 100 metres; or by 134, if it has the fault.
_ONE_PUMP = """[OPTIONS]
UNITS LPS
[JUNCTIONS]
top 0 10
[RESERVOIRS]
well 0
[PUMPS]
pump well top POWER 9.8
[END]
"""
_TOO_HIGH = 117


def correct_pump_power(project: Project) -> None:
    if project.flow_unit() in US_FLOW_UNITS:
        return
    powers = project.link_values(LinkValue.PUMP_POWER)
    for link, power in zip(project.numbers(Count.LINKS), powers.tolist(), strict=True):
        if power and _converts_twice():
            project.call(
                "setlinkvalue", link, LinkValue.PUMP_POWER, power * _KILOWATTS_A_HORSEPOWER
            )


@cache
def _converts_twice() -> bool:
    with opened(_ONE_PUMP) as project:
        project.call("openH")
        project.call("initH", 0)
        project.call("runH")
        project.call("closeH")
        return project.call("getnodevalue", 1, NodeValue.PRESSURE) > _TOO_HIGH
