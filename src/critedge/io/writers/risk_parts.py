"""What the summary, the JSON and the report all show of an expected loss."""

from typing import Any

import numpy as np

from critedge._present.names import Names
from critedge._present.risks import Risk
from critedge._present.scores import link_scores
from critedge._present.wording import format_share, small_share
from critedge.core.model.host import Host

Table = dict[str, list[str]]


def importance_table(host: Host[Any], risk: Risk[Any], most: int) -> Table:
    """The links that matter most, with the part of the expected loss that goes if each is safe."""
    scores, names = link_scores(host, risk.importance), Names(host)
    links = [
        link for link in np.argsort(-scores, kind="stable")[:most].tolist() if scores[link] > 0
    ]
    return {
        "importance": [small_share(scores[link]) for link in links],
        "of the expected loss": [format_share(scores[link] / (risk.loss or 1)) for link in links],
        "link": list(map(names.full, links)),
    }


def scenario_table(host: Host[Any], risk: Risk[Any], most: int, most_named: int) -> Table:
    scenarios, names = risk.scenarios[:most], Names(host)
    return {
        "loss": [format_share(each.cut.loss) for each in scenarios],
        "probability": [f"{each.together:.3g}" for each in scenarios],
        "what is out": [names.listed(each.cut, most_named) for each in scenarios],
    }


def node_table(host: Host[Any], risk: Risk[Any], most: int) -> Table:
    shares, names = node_shares(host, risk), Names(host)
    nodes = [
        node for node in np.argsort(-shares, kind="stable")[:most].tolist() if shares[node] > 0
    ]
    return {
        "its own expected loss": [small_share(shares[node]) for node in nodes],
        "node": list(map(names.node, nodes)),
    }


def node_shares(host: Host[Any], risk: Risk[Any]) -> Any:
    shares = risk.node_loss
    return np.array([shares[node] for node in host.nodes] if isinstance(shares, dict) else shares)
