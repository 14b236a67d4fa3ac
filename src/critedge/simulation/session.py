"""A model's simulation, for the failures of one posed question."""

import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from critedge._api.admitting import admitted
from critedge._api.describing import Describer
from critedge._api.options import Options, open_solver
from critedge._present.simulated import SimulatedFailure
from critedge.core.errors import InputError
from critedge.core.model.budget import Budget, read_budget
from critedge.core.model.host import Host
from critedge.core.model.network import Network
from critedge.core.model.problem import Answer
from critedge.core.planning.outage import after_outage
from critedge.core.planning.ranks import find_spots
from critedge.core.planning.solver import Solver
from critedge.core.runtime.run import Run
from critedge.core.structures.arrays import IndexArray
from critedge.io.dataset import Dataset
from critedge.io.models.physics import Hydraulics, NoPhysics
from critedge.simulation.dc_flow import DcFlow
from critedge.simulation.flow_beam import Beam
from critedge.simulation.hydraulics import Epanet, Pressures
from critedge.simulation.simulator import Simulator
from critedge.simulation.trials import Removal, Trials

# The screen proposes this many weak spots, which may overlap this much, in this share of the time.
_SPOTS, _OVERLAP, _SCREEN_SHARE = 30, 0.9, 0.15


def check_physics(dataset: Dataset, pressures: Pressures) -> None:
    physics = dataset.document.physics
    if isinstance(physics, NoPhysics):
        raise InputError(f"the network cannot be simulated: {physics.reason}")
    if pressures != Pressures() and not isinstance(physics, Hydraulics):
        raise InputError("pressures are for a water model, and this is none; leave them out")


@contextmanager
def open_session(
    dataset: Dataset, host: Host[Any], options: Options, pressures: Pressures
) -> Iterator["Session"]:
    check_physics(dataset, pressures)
    # The threads must have ended before the simulators that they use are closed.
    with ExitStack() as stack, open_solver(options) as solver:
        run, network = solver.run, admitted(host, options)
        simulators = [_simulator(dataset, pressures, run, stack) for _ in range(run.tasks.threads)]
        trials = Trials(network.with_node_elements(), simulators, run, host.unit)
        yield Session(host, network, trials, solver)


def _simulator(dataset: Dataset, pressures: Pressures, run: Run, stack: ExitStack) -> Simulator:
    physics = dataset.document.physics
    if isinstance(physics, Hydraulics):
        return Epanet(physics, dataset.options.hours, pressures, run, stack)
    assert not isinstance(physics, NoPhysics)
    return DcFlow(dataset.model_host(), physics, run)


class Session:
    def __init__(self, host: Host[Any], network: Network, trials: Trials, solver: Solver) -> None:
        self.host, self.network, self.trials, self.solver = host, network, trials, solver

    def losses(self, removals: Sequence[IndexArray]) -> list[float]:
        keys = [tuple(removal.tolist()) for removal in removals]
        self.trials.simulate(keys, stage="simulation")
        return [self.trials.known[key].lost for key in keys]

    def each(self, removals: Sequence[IndexArray]) -> list[SimulatedFailure]:
        self.losses(removals)
        return [self._described(tuple(removal.tolist())) for removal in removals]

    def worst(
        self, c: Any, outage: IndexArray, hints: Sequence[IndexArray] = ()
    ) -> SimulatedFailure:
        """The worst that was found to follow an outage, which may be empty."""
        budget, known, whole = read_budget(c, self.network), self.trials.known, self.trials.network
        found = (*hints, *self._screened(budget, outage, needs_cut=not hints))
        proposals = [tuple(np.union1d(outage, removal).tolist()) for removal in found]
        worst = Beam(self.trials, budget, tuple(outage.tolist())).search(proposals)
        odd = [
            np.array(removal, np.int32)
            for removal, trial in known.items()
            if math.isnan(trial.lost)
        ]
        links = [whole.origin[whole.lost_edges(removal)].tolist() for removal in odd]
        # Where nothing else converged, the empty failure must not pass for the worst.
        is_unknown = worst is None or (odd and not known[worst].lost)
        return replace(
            self._described(tuple(odd[0].tolist()) if is_unknown else worst or ()),
            simulations=len(known),
            unconverged=[self.host.edge_values("id", each) for each in links],
        )

    def _screened(
        self, budget: Budget, outage: IndexArray, *, needs_cut: bool
    ) -> Iterator[IndexArray]:
        rest, elements = after_outage(self.network, outage)
        screen = replace(self.solver.uncertified(), method="auto", run=self.solver.run.bounded())
        if needs_cut:
            yield elements[screen.for_step(_SCREEN_SHARE).solve(rest, budget).removed]
        spots = find_spots(rest, budget, screen.for_step(_SCREEN_SHARE).run)
        yield from (elements[spot.removed] for spot in spots.listed(_SPOTS, _OVERLAP))

    def _described(self, removal: Removal) -> SimulatedFailure:
        trials, removed = self.trials, np.array(removal, np.int32)
        cut = Describer(self.host, trials.network, "assess").cut(
            Answer(removed), trials.network.cost(removed)
        )
        lost = None if math.isnan(found := trials.known[removal].lost) else found
        loss = None if lost is None else lost / trials.demand
        return SimulatedFailure(
            cut.ids,
            cut.edges,
            cut.nodes,
            lost,
            loss,
            trials.demand,
            trials.simulator.description,
            cut,
        )
