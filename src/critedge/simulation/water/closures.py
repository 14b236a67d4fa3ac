"""Close failed links for one run, and keep whatever could open them again from doing so."""

import ctypes
from collections import defaultdict
from contextlib import ExitStack
from typing import Any

from critedge.io.models.epanet_library import (
    NO_SETTING,
    Action,
    Count,
    LinkType,
    LinkValue,
    NodeType,
    Project,
    Status,
)

#: A function of the library, and its arguments.
_Call = tuple[Any, ...]
_UNCONDITIONAL = 0


class Closures:
    def __init__(self, project: Project) -> None:
        self._project = project
        #: For each link, the calls that hold it closed, each with the call that undoes it.
        self._holds: dict[int, list[tuple[_Call, _Call]]] = defaultdict(list)
        for link in project.numbers(Count.LINKS):
            self._hold_status(link)
        for control in project.numbers(Count.CONTROLS):
            self._hold_control(control)
        for name, *where in project.actions():
            link, *action = project.call(f"get{name}", *where)
            call = (f"set{name}", *where, link)
            self._holds[link].append(((*call, Action.CLOSED, NO_SETTING), (*call, *action)))
        # A value may be rounded on its way back in, and no run must depend on those before it.
        for holds in self._holds.values():
            for _, release in holds:
                project.call(*release)

    def close(self, link: int, undo: ExitStack) -> None:
        call = self._project.call
        if call("getlinktype", link) == LinkType.CVPIPE:  # which takes no status
            self._retype(link, LinkType.PIPE)
            undo.callback(self._retype, link, LinkType.CVPIPE)
            call("setlinkvalue", link, LinkValue.INITSTATUS, Status.CLOSED)
        for hold, release in self._holds.get(link, ()):
            call(*hold)
            undo.callback(call, *release)

    def _hold_status(self, link: int) -> None:
        kind = self._project.call("getlinktype", link)
        if kind == LinkType.CVPIPE:
            return
        status = self._project.call("getlinkvalue", link, LinkValue.INITSTATUS)
        # Only a setting makes a valve active again. A general-purpose one has none, and is open.
        is_set = status == Status.ACTIVE and kind != LinkType.GPV
        release = (
            self._restoring(link, LinkValue.INITSETTING)
            if is_set
            else ("setlinkvalue", link, LinkValue.INITSTATUS, min(status, Status.OPEN))
        )
        holds = self._holds[link]
        holds.append((("setlinkvalue", link, LinkValue.INITSTATUS, Status.CLOSED), release))
        if kind == LinkType.PUMP:
            pattern = LinkValue.LINKPATTERN
            holds.append((("setlinkvalue", link, pattern, 0), self._restoring(link, pattern)))

    def _restoring(self, link: int, code: int) -> _Call:
        return "setlinkvalue", link, code, self._project.call("getlinkvalue", link, code)

    def _hold_control(self, control: int) -> None:
        call = self._project.call
        kind, link, setting, node, level = call("getcontrol", control)
        holds = self._holds[link]
        holds.append((("setcontrolenabled", control, 0), ("setcontrolenabled", control, 1)))
        # EPANET applies a control on a junction's pressure even when it is disabled, so such a one
        # is taken off its link. It never moves a general-purpose valve, and could not be put back.
        is_on_pressure = node and call("getnodetype", node) == NodeType.JUNCTION
        if is_on_pressure and call("getlinktype", link) != LinkType.GPV:
            start, rest = ("setcontrol", control, kind), (setting, node, level)
            holds.append(((*start, 0, *rest), (*start, link, *rest)))

    def _retype(self, link: int, kind: int) -> None:
        self._project.call("closeH")
        self._project.call("setlinktype", ctypes.byref(ctypes.c_int(link)), kind, _UNCONDITIONAL)
        self._project.call("openH")
