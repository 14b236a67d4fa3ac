"""Take the zones that are cut off out of EPANET's equations, for one solution.

Such a zone hangs on the rest by closed links alone, which conduct some 10**15 times less than its
own idle pipes do. The equations may then be too ill-conditioned to solve. With its pipes closed as
well, they are not, and nothing changes for the rest.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import numpy as np

from critedge.core.structures.arrays import Array
from critedge.io.models.epanet_library import Count, LinkType, LinkValue, Project, Status


class DeadZones:
    def __init__(self, project: Project) -> None:
        self._project = project
        kinds = np.array([project.call("getlinktype", k) for k in project.numbers(Count.LINKS)])
        self._is_breaker = kinds == LinkType.PBV
        # Opening a link again afterwards would undo what a control has done to it meanwhile.
        is_controlled = project.link_values(LinkValue.INCONTROL) != 0
        self._can_seal = ((kinds == LinkType.PIPE) | self._is_breaker) & ~is_controlled

    def sealable(self, is_dead: Array) -> Array:
        """Those of the links in dead zones that `sealed` takes."""
        is_open = self._project.link_values(LinkValue.STATUS) != Status.CLOSED
        return is_dead & is_open & self._can_seal

    @contextmanager
    def sealed(self, is_chosen: Array) -> Iterator[None]:
        call = self._project.call
        with ExitStack() as undo:
            for link in (np.flatnonzero(is_chosen) + 1).tolist():
                # A pressure-breaker valve conducts even more than a pipe, unless its setting is 0.
                code = LinkValue.SETTING if self._is_breaker[link - 1] else LinkValue.STATUS
                value = call("getlinkvalue", link, code)
                if value:
                    undo.callback(call, "setlinkvalue", link, code, value)
                    call("setlinkvalue", link, code, 0)
            yield
