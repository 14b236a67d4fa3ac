"""What the command can answer, and the links that each answer is about."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from critedge._present.names import Names
from critedge._present.results import ConnectivityCurve, CriticalCut, Protection, WeakSpots
from critedge._present.simulated import SimulatedFailure, simulated_share
from critedge._present.wording import (
    count_of,
    format_number,
    format_share,
    model_in_words,
    spots_in_words,
)
from critedge.core.model.host import Host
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

    def by_link(self) -> RealArray:
        return np.array(self.scores)[np.argsort(self.edges)]

    def in_words(self) -> str:
        count = sum(score > 0 for score in self.scores)
        return f"Links that are part of a weak spot: {count:,} of {len(self.edges):,}."


Cut = CriticalCut[list[int]]


class Hazards(WeakSpots[list[int]]):
    """What each polygon does, worst first. Its region is whatever it cuts off."""

    def __init__(self, named: Iterable[tuple[str, Cut]]) -> None:
        rows = sorted(named, key=lambda row: row[1].connectivity)
        super().__init__((cut for _, cut in rows), (set() for _ in rows))
        self.names = [name for name, _ in rows]


class Overview(ConnectivityCurve[list[int]]):
    """The worst one, two and three failures."""

    __slots__ = ()


@dataclass(frozen=True)
class Plans:
    """The best plan for each sum of money, from the least up."""

    sums: list[float]
    plans: list[Protection[list[int]]]

    def curve(self) -> ConnectivityCurve[list[int]]:
        """The worst loss against the money, which stands in place of the budget."""
        pairs = zip(self.sums, self.plans, strict=True)
        return ConnectivityCurve(
            replace(plan.after, budget=money, lower_bound=None) for money, plan in pairs
        )


LinkOutcome = Cut | Protection[list[int]] | WeakSpots[list[int]] | Ranks
Outcome = LinkOutcome | ConnectivityCurve[list[int]] | Plans


def links_of(outcome: LinkOutcome) -> tuple[list[int], dict[str, list[Any]]]:
    """A link for each row of a table, and the columns in which the answer says more of them."""
    if isinstance(outcome, WeakSpots):
        rows = [(e, place, cut.loss) for place, cut in enumerate(outcome, 1) for e in cut.edges]
        edges, places, losses = ([row[column] for row in rows] for column in range(3))
        findings: dict[str, list[Any]] = {"spot": places, "loss": losses}
        if isinstance(outcome, Hazards):
            findings["hazard"] = [outcome.names[int(place) - 1] for place in places]
        return [int(edge) for edge in edges], findings
    return outcome.edges, {"criticality": outcome.scores} if isinstance(outcome, Ranks) else {}


def spot_table(
    host: Host[Any], spots: WeakSpots[Any], simulated: Sequence[SimulatedFailure], most: int
) -> tuple[str, dict[str, list[str]]]:
    """A sentence about a list, and its columns. A cell names `most` failures."""
    names, losses = Names(host), {"loss": [format_share(cut.loss) for cut in spots]}
    if simulated:
        losses["simulated"] = list(map(simulated_share, simulated))
    if isinstance(spots, Hazards):
        title = (
            f"{count_of(len(spots), 'hazard')}, worst first. Each loss {model_in_words(spots[0])}."
        )
        columns = {
            "hazard": spots.names,
            **losses,
            "links": [f"{len(cut.edges):,}" for cut in spots],
        }
    else:
        title = spots_in_words(spots, spots.complete)
        columns = {"spot": [str(at + 1) for at in range(len(spots))], **losses}
        columns["nodes"] = [f"{len(region):,}" for region in spots.regions]
        columns["cost"] = [format_number(cut.cost) for cut in spots]
    title += f" Each is simulated {simulated[0].method}." if simulated else ""
    return title, columns | {"what fails": [names.listed(cut, most) for cut in spots]}


def cuts_of(outcome: Outcome) -> list[Cut]:
    """The failures that an answer is about."""
    if isinstance(outcome, Protection):
        return [outcome.after]
    if isinstance(outcome, Ranks | Plans):
        return []
    return [outcome] if isinstance(outcome, CriticalCut) else list(outcome)


def ends_of(host: Host[Any], edges: list[int]) -> list[tuple[str, str]]:
    return [(host.nodes[host.tails[edge]], host.nodes[host.heads[edge]]) for edge in edges]


def weights_of(host: Host[Any], edges: list[int]) -> list[float]:
    weights = (None if host.weights is None else host.weights[edge] for edge in edges)
    return [1 if weight is None else weight for weight in weights]
