"""Scores in the form of any backend, as one number for each link."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.sparse import issparse

from critedge.core.errors import InputError
from critedge.core.model.host import Host
from critedge.core.structures.arrays import RealArray


def link_scores(host: Host[Any], scores: Any) -> RealArray:
    if issparse(scores):
        return np.asarray(scores.tocsr()[host.tails, host.heads], float).ravel()
    if isinstance(scores, Mapping):
        values = np.zeros(len(host.tails))
        for edge, score in scores.items():
            values[host.positions([edge], "scores")] = score
        return values
    if np.shape(scores) != host.tails.shape or np.asarray(scores).dtype.kind not in "iuf":
        raise InputError("scores must hold a number for each edge, as edge_criticality returns")
    return np.asarray(scores, float)
