"""What all power models share: from buses, injections and branches to demand, supply and limits."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from critedge._present.wording import count_of, format_amount
from critedge.core.errors import InputError
from critedge.core.structures.graph import connect
from critedge.io.document import Document, ReadOptions
from critedge.io.models.physics import NoPhysics, Reactances
from critedge.io.numerals import rounded


@dataclass(frozen=True)
class Branch:
    #: Its id, its kind and any other attributes.
    values: Mapping[str, Any]
    ends: Sequence[Any]
    #: In MW. Anything but a positive number is no limit.
    rating: float = math.inf
    #: As `Reactances` has it, or NaN if the model does not say.
    reactance: float | None = None
    is_one_way: bool = False
    is_open: bool = False


@dataclass
class _Bus:
    demand: float = 0
    supply: float = 0
    #: What it makes only beside a generator that sets the voltage.
    following: float = 0
    has_generator: bool = False
    is_slack: bool = False


@dataclass
class PowerModel:
    """Whatever is at a bus that was not added is out of service with it."""

    options: ReadOptions
    document: Document = field(
        default_factory=lambda: Document(uses_labels=False, has_supply=True, demand_unit="MW")
    )
    #: How many things of each kind are in service, and yet not counted.
    uncounted: Counter[str] = field(default_factory=Counter)
    _buses: dict[Any, _Bus] = field(default_factory=lambda: defaultdict(_Bus))
    _branches: list[Branch] = field(default_factory=list)
    _open_ties: int = 0

    def add_bus(self, bus: Any, values: Mapping[str, Any]) -> None:
        self.document.declare_node(bus, values)

    def add_load(self, bus: Any, power: float) -> None:
        """A negative one is supply."""
        self._check(bus, power)
        self._buses[bus].demand += max(power, 0)
        self._buses[bus].supply += max(-power, 0)

    def add_generator(self, bus: Any, limit: float) -> None:
        self._check(bus, limit)
        self._buses[bus].supply += max(limit, 0)
        self._buses[bus].has_generator = True

    def add_static_generator(self, bus: Any, limit: float) -> None:
        self._check(bus, limit)
        self._buses[bus].following += limit

    def set_slack(self, bus: Any) -> None:
        self._buses[bus].is_slack = True

    def add_branch(self, branch: Branch) -> None:
        if not all(end in self.document.nodes for end in branch.ends):
            return
        if branch.is_open and not self.options.standby:
            self._open_ties += 1
            return
        self.document.add_edge(branch.ends[0], branch.ends[1], False, branch.values)
        self._branches.append(branch)

    def finished(self) -> Document:
        document, branches = self.document, self._branches
        buses = [self._buses[bus] for bus in document.nodes]
        if not buses:
            raise InputError("it has no bus in service; is it the right file?")
        self._count_static_generators(buses)
        self._make_up_shortfalls(buses)
        balances = {name: [getattr(bus, name) for bus in buses] for name in ("demand", "supply")}
        document.node_columns |= balances
        document.set_limits(
            [rounded(b.rating) if 0 < b.rating < math.inf else None for b in branches],
            [branch.ends[0] if branch.is_one_way else None for branch in branches],
        )
        document.physics = Reactances([branch.reactance for branch in branches])
        if odd := next((b for b in branches if not math.isfinite(b.reactance or 0)), None):
            reason = f"the reactance of {odd.values['id']} is not a plain number; give it one"
            document.physics = NoPhysics(reason)
        if self._open_ties:
            ties = count_of(self._open_ties, "link")
            document.remarks.append(
                f"{ties} switched open, and left out (--standby lets them close)"
            )
        if named := [f"{kind} ({count:,})" for kind, count in self.uncounted.items() if count]:
            document.remarks.append(f"not counted: {', '.join(named)}")
        return document

    def _check(self, bus: Any, power: float) -> None:
        if math.isnan(power) and bus in self.document.nodes:
            raise InputError(f"a load or a generator at bus {bus} has no power; give it a number")

    def _count_static_generators(self, buses: list[_Bus]) -> None:
        for bus in buses:
            bus.supply += bus.following if bus.has_generator else 0
        if lone := sum(bus.following for bus in buses if not bus.has_generator):
            self.document.remarks.append(
                f"static generators of {format_amount(lone)} MW are no supply, since they cannot "
                "keep an island alive"
            )

    def _make_up_shortfalls(self, buses: list[_Bus]) -> None:
        """A power flow takes from the slack whatever the other generators do not give."""
        ends = (np.array(each, np.int32) for each in (self.document.tails, self.document.heads))
        islands: dict[int, list[_Bus]] = defaultdict(list)
        for label, bus in zip(connect(len(buses), *ends).tolist(), buses, strict=True):
            islands[label].append(bus)
        added = 0.0
        for island in islands.values():
            slack = next((bus for bus in island if bus.is_slack and bus.has_generator), None)
            balances = [amount for bus in island for amount in (bus.demand, -bus.supply)]
            if slack and all(map(math.isfinite, balances)) and (lack := math.fsum(balances)) > 0:
                needed = Fraction(slack.supply) + sum(map(Fraction, balances))
                slack.supply, added = float(needed), added + lack
                if slack.supply < needed:
                    slack.supply = math.nextafter(slack.supply, math.inf)
        if added:
            self.document.remarks.append(
                f"the generators' limits are {format_amount(added)} MW below the load, which the "
                "slack makes up"
            )
