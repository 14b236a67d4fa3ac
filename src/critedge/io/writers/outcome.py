"""What the command can answer, and the links that each answer is about."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from critedge._present.results import ConnectivityCurve, CriticalCut, Protection, WeakSpots
from critedge.core.model.gate import Host
from critedge.core.structures.arrays import RealArray


@dataclass(frozen=True)
class Ranks:
    """Every link with its criticality, highest first."""

    edges: list[int]
    scores: list[float]

    @classmethod
    def of(cls, scores: RealArray) -> Self:
        order = np.argsort(-scores, kind="stable")
        return cls(order.tolist(), scores[order].tolist())


Cut = CriticalCut[list[int]]
LinkOutcome = Cut | Protection[list[int]] | WeakSpots[list[int]] | Ranks
Outcome = LinkOutcome | ConnectivityCurve[list[int]]


def links_of(outcome: LinkOutcome) -> tuple[list[int], dict[str, list[Any]]]:
    """A link for each row of a table, and the columns in which the answer says more of them."""
    if isinstance(outcome, WeakSpots):
        rows = [(e, place, cut.loss) for place, cut in enumerate(outcome, 1) for e in cut.edges]
        edges, places, losses = ([row[column] for row in rows] for column in range(3))
        return [int(edge) for edge in edges], {"spot": places, "loss": losses}
    return outcome.edges, {"criticality": outcome.scores} if isinstance(outcome, Ranks) else {}


def cuts_of(outcome: Outcome) -> list[Cut]:
    """The failures that an answer is about."""
    if isinstance(outcome, Protection):
        return [outcome.after]
    if isinstance(outcome, Ranks):
        return []
    return [outcome] if isinstance(outcome, CriticalCut) else list(outcome)


def ends_of(host: Host[Any], edges: list[int]) -> list[tuple[str, str]]:
    return [(host.nodes[host.tails[edge]], host.nodes[host.heads[edge]]) for edge in edges]


def weights_of(host: Host[Any], edges: list[int]) -> list[float]:
    weights = (None if host.weights is None else host.weights[edge] for edge in edges)
    return [1 if weight is None else weight for weight in weights]
