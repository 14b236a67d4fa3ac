"""Simulate removals in parallel, each once, and keep what the search needs of them."""

import math
from collections.abc import Iterable, Sequence
from functools import partial
from queue import SimpleQueue
from typing import NamedTuple

import numpy as np

from critedge._present.wording import format_amount, with_unit
from critedge.core.errors import InputError, warn
from critedge.core.model.network import Network
from critedge.core.runtime.run import Run
from critedge.core.structures.arrays import IndexArray, RealArray
from critedge.simulation.simulator import Simulator, State

#: Elements of the network, in order.
Removal = tuple[int, ...]

# A thread takes this many at a time, always the same ones, so that threads change no result.
_BATCH = 16
_MOST_LEADS = 256


class Trial(NamedTuple):
    #: NaN if it did not converge.
    lost: float
    #: What else might fail: in turn, what carries most, and what has taken on most.
    leads: IndexArray
    #: The most that any one element has taken on.
    strain: float


class Trials:
    def __init__(
        self, network: Network, simulators: Sequence[Simulator], run: Run, unit: str | None
    ) -> None:
        """The network must have node elements. There is a simulator for each thread."""
        self.network, self.run, self.simulator = network, run, simulators[0]
        self._idle: SimpleQueue[Simulator] = SimpleQueue()
        for simulator in simulators:
            self._idle.put(simulator)
        self.simulator.forget()
        if (intact := self.simulator.run([], [])) is None:
            raise InputError(
                "its simulation does not converge even when nothing fails; mend the model"
            )
        _check_intact(intact, self.simulator, unit)
        #: What is served when nothing fails.
        self.demand = float(intact.served.sum())
        self._intact = self._carried(intact.flows)
        self.known: dict[Removal, Trial] = {(): self._trial(0.0, intact.flows, None)}

    def simulate(self, removals: Iterable[Removal], *, stage: str | None = None) -> None:
        """Those that are new, while there is time. A `stage` takes all, and shows progress."""
        new = [removal for removal in dict.fromkeys(removals) if removal not in self.known]
        batches = [new[first : first + _BATCH] for first in range(0, len(new), _BATCH)]
        tasks = [self.run.tasks.start(partial(self._batch, each, bool(stage))) for each in batches]
        for number, task in enumerate(tasks, 1):
            self.known |= self.run.tasks.results([task])[0]
            if stage:
                self.run.report(stage, number / len(tasks))

    def _batch(self, removals: list[Removal], is_needed: bool) -> dict[Removal, Trial]:
        network, simulator, trials = self.network, self._idle.get(), {}
        try:
            simulator.forget()
            for removal in removals:
                if self.run.expired() and not is_needed:
                    break
                removed = np.array(removal, np.int32)
                links, nodes = (
                    network.origin[network.lost_edges(removed)],
                    network.nodes_among(removed),
                )
                if state := simulator.run(links.tolist(), nodes.tolist()):
                    lost = self.demand - state.served.sum()
                    trials[removal] = self._trial(lost, state.flows, removed)
                else:
                    trials[removal] = Trial(math.nan, self.known[()].leads, 0.0)
        finally:
            self._idle.put(simulator)
        return trials

    def _carried(self, flows: RealArray) -> RealArray:
        """For each element, the flow on the fullest edge that it takes; 0 if it cannot fail."""
        (edges, elements), carried = self.network.exposure, np.zeros(len(self.network.weights))
        np.maximum.at(carried, elements, flows[self.network.origin[edges]])
        return np.where(self.network.can_fail, carried, -np.inf)

    def _trial(self, lost: float, flows: RealArray, removed: IndexArray | None) -> Trial:
        carried, count = self._carried(flows), int(self.network.can_fail.sum())
        leads = np.argsort(-carried, kind="stable")[:count]
        rises = carried[leads] - self._intact[leads]
        if removed is not None:
            both = np.column_stack([leads, leads[np.argsort(-rises, kind="stable")]]).ravel()[
                : 2 * _MOST_LEADS
            ]
            leads = both[np.sort(np.unique(both, return_index=True)[1])][:_MOST_LEADS]
        is_noise = lost < self.simulator.precision * self.demand
        return Trial(0.0 if is_noise else float(lost), leads.astype(np.int32), rises.max(initial=0))


def _check_intact(intact: State, simulator: Simulator, unit: str | None) -> None:
    """Refuse a model that has nothing to lose, and note one that is short already."""
    wanted, served = float(intact.demand.sum()), float(intact.served.sum())
    if not wanted > 0:
        raise InputError(
            f"it has no demand to lose {simulator.description}; give it some or, for water, "
            "try a longer time with --hours"
        )
    if served <= simulator.precision * wanted:
        raise InputError(
            f"it serves no demand {simulator.description}, although nothing has failed and "
            f"{with_unit(wanted, unit)} is asked for; {simulator.explain_shortage(intact)}"
        )
    if wanted - served > simulator.precision * wanted:
        warn(
            f"{format_amount(wanted - served)} of {with_unit(wanted, unit)} of demand is "
            "unserved in the simulation before anything fails, and does not count as damage; "
            f"{simulator.explain_shortage(intact)}"
        )
