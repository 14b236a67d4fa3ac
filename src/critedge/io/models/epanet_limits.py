"""The most that each link of a water model can carry, and which way, whatever its controls do."""

import math
from collections import defaultdict
from typing import Any

from critedge.io.document import Document
from critedge.io.models.epanet_library import (
    NO_SETTING,
    Action,
    Count,
    LinkType,
    LinkValue,
    Project,
    Status,
)
from critedge.io.models.epanet_text import Script
from critedge.io.numerals import rounded

#: A link is closed, or fully open, or else its position is a number: a speed or a setting.
_CLOSED, _OPEN = -math.inf, math.inf
# At a setting of 0 these pass nothing. To other valves, 0 is a pressure or a loss like any other.
_SHUT_AT_ZERO = (LinkType.PIPE, LinkType.PUMP, LinkType.FCV, LinkType.PCV)


class Limits:
    def __init__(self, project: Project, script: Script, standby: bool) -> None:
        self._project, self._standby = project, standby
        #: For each link, the positions that controls and rules can put it in.
        self._ordered: dict[int, list[float]] = defaultdict(list)
        self._read_controls(script)
        self._read_rules()

    def capacity(self, link: int) -> float | None:
        kind, widest = self._project.call("getlinktype", link), self._widest(link)
        if widest == _CLOSED or (widest <= 0 and kind in _SHUT_AT_ZERO):
            if not self._standby:
                return 0
            widest = self._value(link, LinkValue.INITSETTING)
        return rounded(widest) if kind == LinkType.FCV and 0 < widest < _OPEN else None

    def is_one_way(self, link: int, *, is_regulator: bool) -> bool:
        """A valve that regulates pressure lets water back only while it is fixed open."""
        if is_regulator:
            return self._widest(link) != _OPEN
        return self._project.call("getlinktype", link) in (LinkType.CVPIPE, LinkType.PUMP)

    def _widest(self, link: int) -> float:
        return max([self._unordered(link), *self._ordered.get(link, ())])

    def _unordered(self, link: int) -> float:
        """The widest position that a link takes without any control or rule."""
        kind, status = (
            self._project.call("getlinktype", link),
            self._value(link, LinkValue.INITSTATUS),
        )
        if pattern := int(self._value(link, LinkValue.LINKPATTERN)):
            return max(self._project.pattern(pattern))  # a pump's speeds override its status
        if status == Status.CLOSED:
            return _CLOSED
        has_setting = status == Status.ACTIVE or kind == LinkType.PUMP
        return self._value(link, LinkValue.INITSETTING) if has_setting else _OPEN

    def _read_controls(self, script: Script) -> None:
        """The words are needed, as the library does not tell what is done to every kind of link."""
        controls = self._project.numbers(Count.CONTROLS)
        for control, row in zip(controls, script.sections["CONTROLS"], strict=True):
            _, link, setting, *_ = self._project.call("getcontrol", control)
            order = row.words[2].upper()
            if not order.startswith("CLOSED"):
                self._ordered[link].append(_OPEN if order.startswith("OPEN") else setting)

    def _read_rules(self) -> None:
        for name, *where in self._project.actions():
            link, action, setting = self._project.call(f"get{name}", *where)
            if action == Action.OPEN:
                self._ordered[link].append(_OPEN)
            elif setting != NO_SETTING:
                self._ordered[link].append(setting)

    def _value(self, link: int, code: int) -> float:
        return self._project.call("getlinkvalue", link, code)


def backward_valves(
    document: Document, capacities: list[float | None], upstream: list[Any]
) -> list[int]:
    """The flow control valves whose inlet water can reach only by passing one of them backwards.

    EPANET does not limit the flow in that direction, while a capacity would limit both.
    """
    valves = [link for link, capacity in enumerate(capacities) if capacity]
    if not valves:
        return []
    onward = defaultdict(list)
    for tail, head, capacity, inlet in zip(
        document.tails, document.heads, capacities, upstream, strict=True
    ):
        if capacity != 0:
            onward[tail].append(head)
        if capacity is None and inlet is None:
            onward[head].append(tail)
    waiting = [node for node, supply in enumerate(document.node_columns["supply"]) if supply]
    reached = set(waiting)
    while waiting:
        new = set(onward[waiting.pop()]) - reached
        reached |= new
        waiting += new
    return [link for link in valves if document.tails[link] not in reached]
