"""Where a network's nodes lie, the course of each link, and what they are called."""

from functools import cached_property
from typing import Any

import numpy as np

from critedge._present.attributes import GEOMETRY
from critedge._present.drawing.geometry import lines_of
from critedge._present.drawing.layout import locate
from critedge._present.names import Names
from critedge.core.model.host import Host
from critedge.core.structures.arrays import RealArray

# A geometry is in other coordinates than the nodes if it starts this many map widths from them.
_FARTHEST = 0.5


class Atlas:
    def __init__(self, host: Host[Any], pos: Any = None) -> None:
        self.host, self.names = host, Names(host)
        self.points, self.aspect, self.is_true_to_place = locate(host, pos)

    @cached_property
    def courses(self) -> list[RealArray]:
        """The points along each link: its own geometry, or else a straight line."""
        host = self.host
        courses = list(np.stack([self.points[host.tails], self.points[host.heads]], axis=1))
        shapes = host.edge_data().get(GEOMETRY, ()) if self.is_true_to_place else ()
        reach = _FARTHEST * np.ptp(self.points, axis=0).max() if len(shapes) else 0
        for link, lines in enumerate(map(lines_of, shapes)):
            if lines and abs(courses[link] - lines[0][0]).max(axis=1).min() <= reach:
                courses[link] = np.concatenate(lines)
        return courses

    def middle(self, link: int) -> RealArray:
        course = self.courses[link]
        along = np.r_[0, np.linalg.norm(np.diff(course, axis=0), axis=1).cumsum()]
        return np.array([np.interp(along[-1] / 2, along, axis) for axis in course.T])
