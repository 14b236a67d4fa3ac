"""What a cut states, apart from how it is shown."""

from collections.abc import Sized
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

Edges = TypeVar("Edges", bound=Sized)


@dataclass(frozen=True, eq=False, repr=False)
class CutFacts(Generic[Edges]):
    """The fields of `CriticalCut`, which documents them."""

    edges: Edges
    cost: float
    budget: float
    connectivity: float
    initial_connectivity: float
    loss: float
    components: list[set[Any]]
    method: str
    lower_bound: float | None = None
    optimal: bool = False
    measure: str = "pairs"
    shortfalls: tuple[float, ...] = ()
    sources: tuple[Any, ...] = ()
    nodes: list[Any] = field(default_factory=list)
    groups: list[Any] = field(default_factory=list)
    lone_edges: Edges = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        if self.lone_edges is None:
            object.__setattr__(self, "lone_edges", self.edges)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from before nodes could fail has none."""
        vars(self).update({"nodes": [], "groups": [], "lone_edges": state["edges"]} | state)
