"""An answer as JSON."""

import json
import math
from dataclasses import fields
from typing import Any

from critedge._present.results import ConnectivityCurve, Protection, WeakSpots
from critedge.core.model.gate import Host
from critedge.io.writers.layer import plain_value
from critedge.io.writers.outcome import Cut, Outcome, Ranks, ends_of

#: It changes if a key changes or goes.
JSON_VERSION = 1


def as_json(host: Host[Any], outcome: Outcome) -> str:
    size = {"node_count": len(host.nodes), "edge_count": len(host.tails)}
    body = _Writer(host).body(outcome)
    return json.dumps({"version": JSON_VERSION, **size, **body}, allow_nan=False)


class _Writer:
    def __init__(self, host: Host[Any]) -> None:
        self.host = host
        self.position = {name: index for index, name in enumerate(host.nodes)}

    def body(self, outcome: Outcome) -> dict[str, Any]:
        if isinstance(outcome, ConnectivityCurve):
            return {"curve": [self.cut(cut) for cut in outcome]}
        if isinstance(outcome, WeakSpots):
            spots = zip(map(self.cut, outcome), map(self.nodes, outcome.regions), strict=True)
            listed = [cut | {"region": region} for cut, region in spots]
            return {"weak_spots": listed, "complete": outcome.complete}
        edges = {"edges": ends_of(self.host, outcome.edges), "ids": self.ids(outcome.edges)}
        if isinstance(outcome, Ranks):
            return edges | {"criticality": outcome.scores}
        if isinstance(outcome, Protection):
            cuts = {"before": self.cut(outcome.before), "after": self.cut(outcome.after)}
            return edges | {"nodes": outcome.nodes} | cuts
        return self.cut(outcome)

    def cut(self, cut: Cut) -> dict[str, Any]:
        return {field.name: getattr(cut, field.name) for field in fields(cut)} | {
            "edges": ends_of(self.host, cut.edges),
            "lone_edges": ends_of(self.host, cut.lone_edges),
            "ids": self.ids(cut.edges),
            "bottlenecks": ends_of(self.host, cut.bottlenecks),
            "bottleneck_ids": self.ids(cut.bottlenecks),
            "budget": None if cut.budget == math.inf else cut.budget,
            "components": [self.nodes(nodes) for nodes in cut.components],
        }

    def ids(self, edges: list[int]) -> list[Any]:
        return list(map(plain_value, self.host.edge_values("id", edges)))

    def nodes(self, nodes: set[str]) -> list[str]:
        return sorted(nodes, key=self.position.__getitem__)
