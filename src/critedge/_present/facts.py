"""What a cut states, apart from how it is shown."""

from collections.abc import Callable, Sized
from dataclasses import dataclass, field, fields
from typing import Any, Generic, TypeVar

Edges = TypeVar("Edges", bound=Sized)


@dataclass(frozen=True)
class Deferred:
    """Stands for a field that is as large as the network, until that is first read."""

    compute: Callable[[], Any]


class _ReadOnDemand:
    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, cut: Any, owner: type | None = None) -> Any:
        if cut is None:
            return self
        if isinstance(value := vars(cut)[self._name], Deferred):
            value = vars(cut)[self._name] = value.compute()
        return value

    def __set__(self, cut: Any, value: Any) -> None:
        vars(cut)[self._name] = value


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
    # It follows from what fails, and an earlier release's pickle gives it in another order.
    short_nodes: list[Any] = field(default=None, compare=False)  # type: ignore[arg-type]
    bottlenecks: Edges = None  # type: ignore[assignment]
    limits: tuple[str, ...] = ()
    # These only name things, and backends differ in what they know of that.
    ids: list[Any] = field(default=None, compare=False)  # type: ignore[arg-type]
    unit: str | None = field(default=None, compare=False)
    label: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        """What an earlier release did not state follows from the rest."""
        state = vars(self)
        if state["lone_edges"] is None:
            state["lone_edges"] = self.edges
        if state["ids"] is None:
            state["ids"] = [None] * len(state["edges"])
        if state["bottlenecks"] is None:
            state["bottlenecks"] = state["edges"][:0]
        if state["short_nodes"] is None:
            parts = zip(self.components, self.shortfalls, strict=False)
            state["short_nodes"] = [node for nodes, lack in parts if lack for node in nodes]

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of an earlier release lacks some fields, which get their defaults."""
        CutFacts.__init__(self, **state)


for _name in "components", "shortfalls", "short_nodes":
    setattr(CutFacts, _name, _ReadOnDemand(_name))
