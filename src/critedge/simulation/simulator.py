"""What the search needs of a simulator."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from critedge.core.structures.arrays import RealArray


class State(NamedTuple):
    """The outcome of one run. Over several hours, amounts are means."""

    #: What each node asks for, and what it gets.
    demand: RealArray
    served: RealArray
    #: What each link carries, either way.
    flows: RealArray
    #: For water, each node's lowest pressure in the model's unit, which is 0 while it is cut off.
    pressures: RealArray | None = None


class Simulator(ABC):
    """For one thread at a time. Links and nodes are positions in the model."""

    #: What it does, to follow "Simulated".
    description: str
    #: Losses that differ by less than this share of the demand are the same.
    precision: ClassVar[float]
    #: About what a run costs, as links times the steps of a quick one.
    work: float

    @abstractmethod
    def run(self, links: Sequence[int], nodes: Sequence[int]) -> State | None:
        """None if it does not converge. The `links` include those of the failed `nodes`."""

    @abstractmethod
    def explain_shortage(self, intact: State) -> str:
        """Why demand goes unserved although nothing has failed, and what the user can do."""

    def forget(self) -> None:  # noqa: B027
        """Make the next runs independent of those so far."""
