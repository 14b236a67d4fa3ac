"""The one table that picks an engine, and the methods by name."""

from collections.abc import Callable

from critedge.core.errors import InputError
from critedge.core.limits.engine import LimitsEngine
from critedge.core.model.network import Network
from critedge.core.model.problem import Answer, Problem
from critedge.core.nodes.engine import NodeEngine
from critedge.core.pairs.engine import PairsEngine
from critedge.core.paper.degree import degree
from critedge.core.paper.greedy import greedy
from critedge.core.paper.maxflow import maxflow
from critedge.core.paper.mincut import mincut
from critedge.core.runtime.run import Run
from critedge.core.search.contract import Engine
from critedge.core.supply.engine import SupplyEngine

Method = Callable[[Problem, Run], Answer]

#: By the measure, and by whether only single edges fail.
_ENGINES: dict[tuple[str, bool], Engine] = {
    ("pairs", True): PairsEngine(),
    ("supply", True): SupplyEngine(),
    ("limits", True): LimitsEngine(),
    ("limits", False): LimitsEngine(),
    ("pairs", False): NodeEngine(PairsEngine()),
    ("supply", False): NodeEngine(SupplyEngine()),
}
_PAPER_METHODS: dict[str, Method] = {
    "maxflow": maxflow,
    "greedy": greedy,
    "degree": degree,
    "mincut": mincut,
}


def engine_for(network: Network) -> Engine:
    return _ENGINES[network.measure.kind, network.has_only_edges]


def method_for(name: str, network: Network) -> Method:
    if name not in _PAPER_METHODS:
        return engine_for(network).prove if name == "exact" else engine_for(network).search
    if network.measure.name != "pairs":
        raise InputError(
            f"method={name!r} is the paper's, and does not take sources or supply; "
            "use 'auto' or 'exact', or count pairs"
        )
    if not network.has_only_edges:
        raise InputError(
            f"method={name!r} is the paper's, in which only single edges fail; "
            "use 'auto' or 'exact' for nodes and groups"
        )
    return _PAPER_METHODS[name]
