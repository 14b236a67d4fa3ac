"""Seeded networks in which nodes and groups fail, and their answers by brute force."""

import itertools
import math
import random
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

import networkx as nx

#: Every amount in these cases is a whole number of parts this small.
FINEST = 2**100


@dataclass
class Case:
    graph: nx.MultiGraph
    budget: int
    options: dict

    @classmethod
    def draw(cls, seed, sizes=(5, 12), budgets=(1, 2, 2, 3, 4)):
        dice = random.Random(seed)
        size = dice.randint(*sizes)
        graph = nx.empty_graph(size, nx.MultiGraph)
        ends = [(dice.randrange(node), node) for node in range(1, size) if dice.random() < 0.93]
        ends += [dice.choices(range(size), k=2) for _ in range(dice.randint(1, size))]
        costs = dice.choice([[1], [1, 1, 2, 3], [1, 2, 2, math.inf], [0, *[1] * 6, 2, 1.5]])
        graph.add_edges_from((*pair, {"weight": dice.choice(costs)}) for pair in ends)
        loads = dice.choice([[1], [0, 1, 5, 30], [0, 0.1, 0.2, 0.3, 0.7], [1e-6, 0.7, 3, 1e9]])
        edges = list(graph.edges)
        options = {
            "fail": dice.choice(["nodes", "nodes", "both", "edges"]),
            "node_weight": {node: dice.choice(loads) for node in graph},
            "protected": dice.sample(edges, dice.choice([0, 0, 1])),
        }
        if options["fail"] != "edges":
            options["node_cost"] = {node: dice.choice(costs) for node in graph}
        if options["fail"] == "edges" or (options["fail"] == "both" and dice.random() < 0.5):
            groups = (dice.choices(edges, k=dice.randint(1, 4)) for _ in range(dice.randint(1, 4)))
            options["groups"] = {f"duct {number}": group for number, group in enumerate(groups)}
        if dice.random() < 0.5:
            supplies = [0, 0, 0, *loads[-2:], 3 * loads[-1]]
            supply = {node: dice.choice(supplies) for node in graph}
            options["supply"] = supply | {0: dice.choice([math.inf, 2 * loads[-1]])}
        return cls(graph, dice.choice(budgets), options)

    def with_limits(self, seed, loads=None):
        """The same network with supply, and with capacities and directions on some edges."""
        dice, options = random.Random(f"limits {seed}"), dict(self.options)
        loads = loads or sorted(set(options["node_weight"].values()))
        supply = {node: dice.choice([0, 0, 0, 2 * loads[-1]]) for node in self.graph}
        options.setdefault("supply", supply | {0: dice.choice([math.inf, 3 * loads[-1] + 1])})
        capacities = [None, math.inf, 0, *loads, *loads[-2:], 2 * loads[-1], 3 * loads[-1]]
        capacities += [loads[-1] / 3, 0.5] if dice.random() < 0.3 and loads[-1] < 2**50 else []
        one_way, graph = dice.choice([0, 0.2, 0.6]), self.graph.copy()
        for one, other, values in graph.edges(data=True):
            values["capacity"] = dice.choice(capacities)
            values["upstream"] = dice.choice([one, other]) if dice.random() < one_way else None
        return Case(graph, self.budget, options | {"capacity": "capacity", "upstream": "upstream"})

    def costs(self):
        """Everything that can fail, as a kind and a name."""
        options, edges = self.options, self.graph.edges
        breakable = {e: edges[e]["weight"] for e in edges if e not in options["protected"]}
        breakable = {e: w for e, w in breakable.items() if w < math.inf and e[0] != e[1]}
        costs = {("edge", e): w for e, w in breakable.items() if options["fail"] != "nodes"}
        costs |= {("node", n): cost for n, cost in options.get("node_cost", {}).items()}
        for name, members in options.get("groups", {}).items():
            weights = [breakable[edge] for edge in members if edge in breakable]
            costs["group", name] = max(weights, default=math.inf)
        return {thing: cost for thing, cost in costs.items() if cost < math.inf}

    def lost(self, things):
        lost = {name for kind, name in things if kind == "edge"}
        for kind, name in things:
            if kind == "node":
                lost |= {e for e in self.graph.edges if name in e[:2] and e[0] != e[1]}
            elif kind == "group":
                costs = self.costs()
                lost |= {e for e in self.options["groups"][name] if ("edge", e) in costs}
        return lost

    def pieces(self, things):
        part = {node: {node} for node in self.graph}
        for one, other, _ in set(self.graph.edges) - self.lost(things):
            if part[one] is not part[other]:
                part[one] |= part[other]
                part |= dict.fromkeys(part[other], part[one])
        return list({frozenset(piece) for piece in part.values()})

    def total(self, name, piece):
        values = [self.options[name][node] for node in piece]
        return math.inf if math.inf in values else sum(map(Fraction, values))

    def flow(self, things):
        """The largest flow from supply to demand, by shortest augmenting paths."""
        room, lost = defaultdict(lambda: defaultdict(int)), self.lost(things)
        for node in (node for node in self.graph if ("node", node) not in things):
            room["in"][node] = exactly(self.options["supply"][node])
            room[node]["out"] = exactly(self.options["node_weight"][node])
        for *edge, values in self.graph.edges(keys=True, data=True):
            for tail, head in () if tuple(edge) in lost else (edge[:2], edge[1::-1]):
                if values["upstream"] in (None, tail):
                    room[tail][head] += exactly(values["capacity"])
        served = 0
        while path := shortest_path(room):
            served += (amount := min(room[tail][head] for tail, head in path))
            for tail, head in path:
                room[tail][head] -= amount
                room[head][tail] += amount
        return Fraction(served, FINEST)

    def left(self, things):
        if "capacity" in self.options:
            return self.flow(things)
        living = [p for p in self.pieces(things) if not any(("node", n) in things for n in p)]
        if "supply" in self.options:
            return sum(min(self.total("node_weight", p), self.total("supply", p)) for p in living)
        weights = self.options["node_weight"]
        own = sum(Fraction(weights[node]) ** 2 for piece in living for node in piece)
        return sum(self.total("node_weight", piece) ** 2 for piece in living) - own

    def affordable(self, takes_free=False):
        costs = self.costs()
        free = tuple(thing for thing in costs if takes_free and not costs[thing])

        def extend(chosen, rest, room):
            yield chosen
            for at, thing in enumerate(rest):
                if costs[thing] <= room:
                    yield from extend((*chosen, thing), rest[at + 1 :], room - costs[thing])

        return extend(free, [thing for thing in costs if thing not in free], self.budget)

    def optimum(self):
        return min(map(self.left, self.affordable(takes_free=True)))

    def node_spots(self):
        """Where only nodes fail: the connectivity that each weak spot leaves."""
        wholes = self.pieces(())
        for things in self.affordable():
            left, failed = self.left(things), {node for _, node in things}
            smaller = itertools.combinations(things, max(len(things) - 1, 0))
            if not things or any(self.left(rest) == left for rest in smaller):
                continue
            whole = next(piece for piece in wholes if things[0][1] in piece)
            pieces = [p for p in self.pieces(things) if p <= whole and not p & failed]
            regions = (whole.difference(*kept) for kept in self.staying(pieces))
            if failed <= whole and any(nx.is_connected(self.graph.subgraph(r)) for r in regions):
                yield left

    def staying(self, pieces):
        """Each choice of the pieces that are not cut off. Only a tie gives more than one."""
        loads = [self.total("node_weight", piece) for piece in pieces]
        if "supply" in self.options:
            pairs = zip(pieces, loads, strict=True)
            return [[piece for piece, load in pairs if load <= self.total("supply", piece)]]
        sizes = list(zip(loads, map(len, pieces), strict=True))
        return [[p] for p, size in zip(pieces, sizes, strict=True) if size == max(sizes)] or [[]]


def exactly(amount):
    return FINEST**2 if amount in (None, math.inf) else int(Fraction(amount) * FINEST)


def shortest_path(room):
    paths = {"in": []}
    for tail in (queue := ["in"]):
        for head, amount in room[tail].items():
            if amount and head not in paths:
                paths[head] = [*paths[tail], (tail, head)]
                queue.append(head)
    return paths.get("out")


def things_of(cut):
    named = ("edge", cut.lone_edges), ("node", cut.nodes), ("group", cut.groups)
    return tuple((kind, name) for kind, names in named for name in names)
