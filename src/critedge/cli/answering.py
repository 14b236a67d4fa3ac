"""From the flags to the questions, and their answers."""

import argparse
import importlib.util
import sys
import time
from dataclasses import replace
from typing import Any

import numpy as np

from critedge._api.identifying import Finder, edges_at, elements_of, unknown
from critedge._api.nearby import nearby_links
from critedge._api.questions import cuts, investments, plans
from critedge._present.results import Protection, WeakSpots
from critedge._present.simulated import SimulatedFailure
from critedge.core.model.host import Host
from critedge.core.planning.outage import outage_of
from critedge.core.search.listing import DEFAULT_OVERLAP
from critedge.io.dataset import Dataset, split_names
from critedge.io.maps.hazards import read_hazards
from critedge.io.proposals import read_proposals
from critedge.io.writers.outcome import Hazards, Outcome, Overview, Plans, Ranks, cuts_of
from critedge.simulation.hydraulics import Pressures
from critedge.simulation.session import check_physics, open_session

_SOLVER_OPTIONS = ("method", "effort", "time_limit", "seed", "certify", "n_jobs")
_SPOTS_IN_A_REPORT, _OVERVIEW_BUDGETS = 20, (1, 2, 3)
# With a simulation to follow, the screen gets this share of a time limit.
_SCREEN_SHARE = 0.25
_NODE_PREFIX, _ENDS_MARK = "node:", "--"


class Answers:
    """Everything that was asked, in a report's order; and the `main` one, which is printed."""

    def __init__(
        self,
        dataset: Dataset,
        host: Host[list[int]],
        args: argparse.Namespace,
        options: dict[str, Any],
    ) -> None:
        self.dataset, self.host, self.args = dataset, host, args
        self.options = options | {
            name: value for name in _SOLVER_OPTIONS if (value := getattr(args, name)) is not None
        }
        self.options["progress"] = (
            sys.stderr.isatty() and importlib.util.find_spec("tqdm") is not None
        )
        self.outage = _read_outage(host, args.outage or [], prefers_nodes=args.fail == "nodes")
        started, pressures = time.monotonic(), Pressures(args.min_pressure, args.required_pressure)
        if args.simulate:
            check_physics(dataset, pressures)
            if args.time_limit is not None:
                self.options["time_limit"] = _SCREEN_SHARE * args.time_limit
        self.all = self._screened()
        is_second = args.report and any(
            each is not None for each in (args.protect, args.list, args.spend)
        )
        self.main: Outcome = self.all[1 if is_second else 0]
        self.simulated: list[SimulatedFailure] = []
        if args.simulate:
            if args.time_limit is not None:
                self.options["time_limit"] = max(args.time_limit - (time.monotonic() - started), 0)
            self.simulated = self._simulated(pressures)

    def _screened(self) -> list[Any]:
        host, args, options = self.host, self.args, self.options
        if args.overview:
            return [Overview(plans.connectivity_curve(host, _OVERVIEW_BUDGETS, options=options))]
        if args.rank:
            return [Ranks.of(plans.edge_criticality(host, args.budget, options=options))]
        if args.hazard:
            hazards = read_hazards(
                host, args.hazard, args.hazard_layer, args.hazard_event, options["protected"]
            )
            return [Hazards((name, self._assessed(links)) for name, links in hazards)]
        if args.outage:
            return [self._assessed([])]
        answers, budget = self._cut_and_plan(), args.budget
        if args.loss is not None:
            budget = answers[0].cost
        if budget is not None and (args.list is not None or args.report):
            overlap = DEFAULT_OVERLAP if args.overlap is None else args.overlap
            count = _SPOTS_IN_A_REPORT if args.list is None else args.list
            answers.append(plans.weak_spots(host, budget, count, overlap=overlap, options=options))
        if args.curve is not None:
            answers.append(plans.connectivity_curve(host, args.curve or None, options=options))
        return answers

    def _cut_and_plan(self) -> list[Any]:
        host, args, options = self.host, self.args, self.options
        if args.loss is not None:
            return [plans.cheapest_cut(host, args.loss, options=options)]
        if args.spend is not None:
            found = self._plans()
            return [found.plans[0].before, found] if args.report else [found]
        if args.protect is not None:
            question = (
                investments.nodes_to_protect
                if args.fail == "nodes"
                else investments.edges_to_protect
            )
            plan = question(host, args.budget, args.protect, options=options)
            return [plan.before, plan] if args.report else [plan]
        if args.budget is not None and (args.list is None or args.report):
            return [cuts.critical_cut(host, args.budget, options=options)]
        return []

    def _assessed(self, links: list[int]) -> Any:
        edges, nodes = self.outage
        return cuts.assess(self.host, edges + links, nodes, self.args.budget, options=self.options)

    def _plans(self) -> Plans:
        host, args, build = self.host, self.args, []
        if args.build:
            # A capacity is in the unit of demand only where the network's are.
            is_limited = bool(
                args.capacity or (host.unit and not args.no_limits and not args.pairs)
            )
            build += read_proposals(
                host, args.build, self.dataset.options, with_capacity=is_limited
            )
        if args.build_within is not None:
            build += nearby_links(host, args.build_within)
        sums = sorted(set(args.spend))
        found: list[Protection[list[int]]] = []
        for money in sums:
            plan = investments.reinforce(
                host, args.budget, money, build=build, options=self.options
            )
            # A search may miss what it found for less.
            if found and found[-1].after.connectivity > plan.after.connectivity:
                plan = replace(found[-1], optimal=False)
            found.append(plan)
        return Plans(sums, found)

    def _simulated(self, pressures: Pressures) -> list[SimulatedFailure]:
        host, main = self.host, self.main
        with open_session(self.dataset, host, self.options, pressures) as session:
            network = session.network
            removals = [elements_of(host, network, cut) for cut in cuts_of(main)]
            if isinstance(main, WeakSpots) or self.args.budget is None:
                return session.each(removals)
            edges = edges_at(network, np.array(self.outage[0], np.int32))
            outage = outage_of(network, edges, host.node_positions(self.outage[1], "--outage"))
            return [session.worst(self.args.budget, outage, removals)]


def _read_outage(
    host: Host[Any], given: list[str], *, prefers_nodes: bool
) -> tuple[list[int], list[Any]]:
    """Each is a link's id, name or two ends as a--b, or a node. Models use one id for both."""
    finder, links, nodes = Finder(host), [], []
    for name in split_names(given, lambda text: finder.knows(text) or host.find_node(text)):
        node = name if host.find_node(name) else name.removeprefix(_NODE_PREFIX)
        if name in finder.by_id and not (prefers_nodes and host.find_node(name)):
            links += finder.by_id[name]
        elif host.find_node(node):
            nodes.append(node)
        elif found := _between(host, name) or finder.called(name):
            links += found
        else:
            problem = f"--outage names {name!r}, which is no id, name, node or pair of ends a--b"
            raise unknown(problem, name, [*finder.by_id, *finder.by_name, *map(str, host.nodes)])
    return links, nodes


def _between(host: Host[Any], name: str) -> list[int]:
    ends = [at for end in name.split(_ENDS_MARK) for at in host.find_node(end.strip())]
    is_there = np.isin(host.tails, ends) & np.isin(host.heads, ends) & (host.tails != host.heads)
    return np.flatnonzero(is_there).tolist() if len(ends) == name.count(_ENDS_MARK) + 1 == 2 else []
