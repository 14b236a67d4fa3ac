"""Pressure-driven demand in EPANET's own library."""

import ctypes
import os
from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import numpy as np

from critedge._present.wording import format_amount
from critedge.core.errors import InputError
from critedge.core.model.budget import is_amount
from critedge.core.runtime.run import Run
from critedge.core.structures.arrays import RealArray
from critedge.io.models.epanet_project import opened, toolkit
from critedge.io.models.physics import Hydraulics
from critedge.simulation.simulator import Simulator, State

#: In the library's order: each unit of pressure, and 20 psi in it, which most codes require.
_PRESSURE_UNITS = {"psi": 20, "kPa": 138, "m": 14, "bar": 1.38, "ft": 46}
_EXPONENT, _ACTIVE = 0.5, 2
_LEAST_TRIALS, _EXTRA_TRIALS, _MOST_ERROR = 200, 10, 1e-4
# A run that does not converge is tried again with damping, and fewer checks of status.
_CAUTIOUS = {"DAMPLIMIT": 0.1, "CHECKFREQ": 10, "MAXCHECK": 100}
# The library's codes above this are errors, and the others warnings.
_LAST_WARNING = 100


@dataclass(frozen=True)
class Pressures:
    """In the model's own unit: where delivery begins, and where it is full."""

    least: float | None = None
    required: float | None = None

    def __post_init__(self) -> None:
        for value in self.least, self.required:
            if value is not None and not (is_amount(value) and value < np.inf):
                raise InputError(f"a pressure is {value!r}; it must be a number, 0 or more")


class Epanet(Simulator):
    precision = 1e-4

    def __init__(
        self,
        physics: Hydraulics,
        hours: float | None,
        pressures: Pressures,
        run: Run,
        stack: ExitStack,
    ) -> None:
        self._library, self._run = toolkit(), run
        self._project = stack.enter_context(opened(physics.text))
        # The binding holds the interpreter's lock, so what takes time is called past it.
        native = "epanet2" if os.name == "nt" else self._library._toolkit.__file__
        self._native, self._handle = ctypes.CDLL(native), ctypes.c_void_p(int(self._project))
        self._seconds = round(3600 * (hours or 0))
        when = f"over {format_amount(hours)} hours" if hours else "at the model's starting time"
        self.description = f"in EPANET {when}, {self._set_pressures(pressures)}"
        self._configure()
        self._nodes, self._links = (
            self._call("getcount", self._code(n)) for n in ("NODECOUNT", "LINKCOUNT")
        )
        self._controls, self._actions = self._list_controls(), self._list_actions()
        steps = self._seconds / self._call("gettimeparam", self._library.HYDSTEP)
        self.work = self._links * (1 + steps / 2)
        if (code := self._native.EN_openH(self._handle)) > _LAST_WARNING:
            raise InputError(f"EPANET cannot run it ({self._library.geterror(code, 200)}); mend it")
        stack.callback(self._native.EN_closeH, self._handle)

    def run(self, links: Sequence[int], nodes: Sequence[int]) -> State | None:
        with ExitStack() as undo:
            for link in links:
                self._shut(link + 1, undo)
            if state := self._solved():
                return state
            for name, value in _CAUTIOUS.items():
                self._change("option", (self._code(name),), value, undo)
            return self._solved()

    def explain_shortage(self, intact: State) -> str:
        return "the pressure is too low, so check the required pressure"

    def _call(self, function: str, *arguments: Any) -> Any:
        return getattr(self._library, function)(self._project, *arguments)

    def _code(self, name: str) -> int:
        return getattr(self._library, name)

    def _set_pressures(self, given: Pressures) -> str:
        """A model that is pressure-driven already keeps its own pressures."""
        unit = list(_PRESSURE_UNITS)[int(self._call("getoption", self._library.PRESS_UNITS))]
        kind, least, required, exponent = self._call("getdemandmodel")
        if kind != self._library.PDA:
            least, required, exponent = 0, _PRESSURE_UNITS[unit], _EXPONENT
        least = least if given.least is None else given.least
        required = required if given.required is None else given.required
        try:
            self._call("setdemandmodel", self._library.PDA, least, required, exponent)
        except Exception:  # the library raises nothing more telling
            raise InputError(
                f"the required pressure, {required:g}, must be at least 0.1 above the least, "
                f"{least:g}; change one"
            ) from None
        return f"with full demand from {format_amount(required)} {unit} of pressure"

    def _configure(self) -> None:
        library = self._library
        self._call("settimeparam", library.DURATION, self._seconds)
        self._call("setstatusreport", library.NO_REPORT)
        self._call("setreport", "MESSAGES NO")
        trials = max(self._call("getoption", library.TRIALS), _LEAST_TRIALS)
        self._call("setoption", library.TRIALS, trials)
        self._call("setoption", library.UNBALANCED, _EXTRA_TRIALS)
        self._accuracy = self._call("getoption", library.ACCURACY)
        self._call("setoption", library.ACCURACY, min(self._accuracy, _MOST_ERROR))

    def _list_controls(self) -> dict[int, list[int]]:
        controls = defaultdict(list)
        for control in range(1, self._call("getcount", self._library.CONTROLCOUNT) + 1):
            controls[self._call("getcontrol", control)[1]].append(control)
        return controls

    def _list_actions(self) -> dict[int, list[tuple[str, int, int]]]:
        actions = defaultdict(list)
        for rule in range(1, self._call("getcount", self._library.RULECOUNT) + 1):
            for kind, count in zip(
                ("thenaction", "elseaction"), self._call("getrule", rule)[1:3], strict=True
            ):
                for number in range(1, count + 1):
                    actions[self._call(f"get{kind}", rule, number)[0]].append((kind, rule, number))
        return actions

    def _shut(self, link: int, undo: ExitStack) -> None:
        """Close a link, and keep whatever could open it again from doing so."""
        library, kind = self._library, self._call("getlinktype", link)
        if kind == library.CVPIPE:  # which takes no status
            self._retype(link, library.PIPE)
            undo.callback(self._retype, link, kind)
        if kind == library.PUMP:
            self._change("linkvalue", (link, library.LINKPATTERN), 0, undo)
        status = self._call("getlinkvalue", link, library.INITSTATUS)
        # Only a setting makes a valve active again.
        restored = library.INITSETTING if status == _ACTIVE else library.INITSTATUS
        undo.callback(
            self._call, "setlinkvalue", link, restored, self._call("getlinkvalue", link, restored)
        )
        self._call("setlinkvalue", link, library.INITSTATUS, library.CLOSED)
        for control in self._controls.get(link, ()):
            self._call("setcontrolenabled", control, False)
            undo.callback(self._call, "setcontrolenabled", control, True)
        for action, *where in self._actions.get(link, ()):
            undo.callback(self._call, f"set{action}", *where, *self._call(f"get{action}", *where))
            self._call(f"set{action}", *where, link, library.R_IS_CLOSED, library.MISSING)

    def _change(self, kind: str, where: tuple[int, ...], value: float, undo: ExitStack) -> None:
        undo.callback(self._call, f"set{kind}", *where, self._call(f"get{kind}", *where))
        self._call(f"set{kind}", *where, value)

    def _retype(self, link: int, kind: int) -> None:
        self._native.EN_closeH(self._handle)
        self._call("setlinktype", link, kind, self._library.UNCONDITIONAL)
        self._native.EN_openH(self._handle)

    def _solved(self) -> State | None:
        """The means over time."""
        native, handle, library = self._native, self._handle, self._library
        now, step = ctypes.c_long(), ctypes.c_long(1)
        (demand, served), flows = np.zeros((2, self._nodes)), np.zeros(self._links)
        native.EN_initH(handle, library.INITFLOW)
        while step.value:
            self._run.expired()  # which ends a call that was interrupted
            code = native.EN_runH(handle, ctypes.byref(now))
            wanted, given = (
                self._values("node", self._nodes, n) for n in ("FULLDEMAND", "DEMANDFLOW")
            )
            if code > _LAST_WARNING or not self._is_balanced(abs(wanted).sum()):
                return None
            carried = abs(self._values("link", self._links, "FLOW"))
            if native.EN_nextH(handle, ctypes.byref(step)) > _LAST_WARNING:
                return None
            share = (
                max(min(step.value, self._seconds - now.value), 0) / self._seconds
                if self._seconds
                else 1
            )
            demand += share * np.maximum(wanted, 0)
            served += share * given.clip(0, np.maximum(wanted, 0))
            flows += share * carried
        return State(demand, served, flows)

    def _is_balanced(self, demand: float) -> bool:
        """Where next to nothing flows, an error that is relative to the flows says nothing."""
        error, change = (
            self._call("getstatistic", self._code(n)) for n in ("RELATIVEERROR", "MAXFLOWCHANGE")
        )
        return error <= self._accuracy or change <= self.precision * demand

    def _values(self, kind: str, count: int, name: str) -> RealArray:
        values = np.zeros(count)
        function = getattr(self._native, f"EN_get{kind}values")
        function(self._handle, self._code(name), ctypes.c_void_p(values.ctypes.data))
        return values
