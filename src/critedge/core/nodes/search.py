"""The search for the worst failure of nodes and groups.

Anneals start from a good answer, from a cut of edges, or from the hubs. What they find is spliced,
and annealed again on the overlay, where only what has failed in some answer can fail.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce

import numpy as np

from critedge.core.flows.regions import Regions
from critedge.core.model.problem import Problem
from critedge.core.nodes.annealing import NodeAnnealer
from critedge.core.nodes.answers import Failure, splice
from critedge.core.nodes.as_edges import AsEdges
from critedge.core.nodes.halves import Halves
from critedge.core.nodes.ordering import MOST_PROVEN, FailureRanking, elements_bought
from critedge.core.nodes.region import region_of
from critedge.core.nodes.tuning import TUNING, AnnealSettings, Regime
from critedge.core.nodes.vertices import Vertices, without_free
from critedge.core.runtime.run import Run
from critedge.core.runtime.steps import StepCounter
from critedge.core.runtime.tasks import Tasks
from critedge.core.search.chance import log_uniform
from critedge.core.search.loop import pass_steps, steps_by_size
from critedge.core.search.relay import Stage
from critedge.core.structures.arrays import IndexArray, Mask

# A search of edges at the least effort takes about this many passes over the graph.
_CUT_PASSES = 150
# Among hubs a far smaller cut needs nearly as many failures, so too large a cut shrinks quickly.
_SHRINKING_POWER = 2.5
# A first multiplier is this share of the failures per unit of connectivity, and may be far off.
_FIRST_MULTIPLIER, _FIRST_SPAN = 0.15, 8.0
# Each anneal moves the multiplier this share of the way to where it suggests.
_LEARNING_RATE = 0.4
# The multiplier goes about as this power of the cost. It is learnt, since it differs widely.
_FIRST_POWER, _POWERS = 8.0, (2.0, 30.0)
_OVERLAY_GROWTH, _MOST_SUSPECTS = 0.01, 400


@dataclass(frozen=True)
class _Estimates:
    """What the rounds so far suggest. An explorer takes one, and returns its own."""

    pool: tuple[Failure, ...] = ()
    multiplier: float = 0.0
    cut_share: float = TUNING.first_cut_share
    #: For an anneal that was not held to the budget, the logarithm of what it should have cost.
    error: float = 0.0
    #: Whether the anneal owed nothing to the answers so far.
    is_cold: bool = False


class VertexSearch(Stage[_Estimates | Regions]):
    def __init__(
        self, problem: Problem, run: Run, cut_edges: Callable[[Problem, Run], IndexArray]
    ) -> None:
        """`cut_edges` searches a problem in which only edges fail."""
        vertices, self.free = without_free(problem)
        super().__init__(vertices.graph, run)
        self.vertices, self.as_edges, self.cut_edges = vertices, AsEdges(problem), cut_edges
        self.best = Failure.of(vertices, np.zeros(len(vertices.costs), bool))
        self.intact, self.known, self.power = self.best.value, _Estimates(), _FIRST_POWER
        self.is_small = elements_bought(vertices) <= TUNING.small_budget
        self.suspects = np.zeros(len(vertices.costs), bool)
        # A few failures do their worst around one region, which single moves seldom reach.
        has_regions = self.is_small and self.graph.node_count <= TUNING.most_halved
        self.halves = Halves(vertices) if has_regions and vertices.limit else None
        self.confirmations, self.record_at_start = 0, math.inf
        everything = Failure.of(vertices, ~self.best.failed)
        self.least = everything.value
        self.nothing, self.gained_in, self.begun_at = self.best, 0, 0
        #: The best of all, where `best` is that since the search last started afresh.
        self.champion = everything if everything.cost <= vertices.limit else self.best
        hints = list(map(vertices.flags, problem.hints))
        hints += _worst_pairs(problem, vertices, run) if self.is_small else ()
        self.hints = [Failure.of(vertices, hint) for hint in hints]
        self.best = self.champion = reduce(partial(splice, vertices), self.hints, self.champion)
        if self.halves:
            self.halves.hints = [(each.failed, self.intact - each.value) for each in self.hints]

    def removal(self) -> IndexArray:
        return np.union1d(self.vertices.removal(self.champion.failed), self.free)

    def adopt(self, removed: IndexArray) -> None:
        self.hints.append(Failure.of(self.vertices, self.vertices.flags(removed)))
        self.champion = splice(self.vertices, self.champion, self.hints[-1])

    def is_settled(self) -> bool:
        """Once nothing could do more, or once fresh starts keep arriving at the best answer."""
        return self.champion.value <= self.least or self.confirmations >= 2 + self.run.effort

    def steps_per_effort(self) -> float:
        share = min(1, (1 + elements_bought(self.vertices)) / TUNING.full_budget) ** 0.7
        return share * steps_by_size(self.graph.node_count, TUNING.steps)

    def explorers(self, round_number: int) -> list[Callable[[StepCounter], _Estimates | Regions]]:
        randoms = (self.run.random(round_number, index) for index in range(TUNING.explorers))
        spent = self.counter.steps - self.begun_at
        tasks: list[Callable[[StepCounter], _Estimates | Regions]] = [
            partial(self._explore, self.known, spent, each) for each in randoms
        ]
        if self.halves:
            first = TUNING.seekers * (round_number - 1)
            for number in range(first, first + TUNING.seekers):
                tasks.append(self.halves.pool.seeker(number, self.run.random(0, 1 + number)))
        return tasks

    def _explore(
        self, known: _Estimates, spent: int, random: np.random.Generator, counter: StepCounter
    ) -> _Estimates:
        vertices, draw, share = self.vertices, random.random(), known.cut_share
        if is_cold := not known.pool or draw < TUNING.cut_chance:
            start = self._from_edges(share, random, counter)
            room = vertices.limit / max(start.cost, vertices.limit / 2)
            share *= min(room, room**_SHRINKING_POWER)
        elif draw > 1 - TUNING.hub_chance:
            start = self._from_hubs(random)
        else:
            start = known.pool[int(len(known.pool) * random.random() ** 2)]
        regime = self._regime(known.pool[0] if known.pool else start, random)
        borders = math.sqrt(10 * (start.failed.sum() + 1) * self.graph.size)
        steps = TUNING.passes * borders + regime.growth * spent
        settings = AnnealSettings.draw(random, regime, known.multiplier, steps)
        if not known.multiplier:
            scale = min(abs(start.value), self.intact - start.value) or self.intact - self.least
            guess = _FIRST_MULTIPLIER * max(start.failed.sum(), 1) / scale
            settings = replace(settings, multiplier=guess, multiplier_span=_FIRST_SPAN)
        found, multiplier = _anneal(vertices, start.failed, settings, counter)
        error = 0.0 if settings.stiffness else math.log(vertices.limit / (found[0].cost or 0.5))
        return _Estimates((*found, *[start] * self.is_small), multiplier, share, error, is_cold)

    def _regime(self, failure: Failure, random: np.random.Generator) -> Regime:
        if self.vertices.is_signed:  # it has no count of parts to go by
            is_many = random.random() < 0.5
        else:
            is_many = self.intact > failure.value * log_uniform(random, *TUNING.part_counts)
        return TUNING.many_parts if is_many else TUNING.few_parts

    def _from_edges(
        self, share: float, random: np.random.Generator, counter: StepCounter
    ) -> Failure:
        """The edge search works on many levels, and so sees what no single move does."""
        run = replace(self.run, seed=int(random.integers(2**62)), effort=0, tasks=Tasks(), bar=None)
        spread, share = 1.0, min(share * log_uniform(random, 0.8, 1.3), 1)
        if self.is_small:  # so few elements follow no average
            spread = random.random()
            share = log_uniform(random, TUNING.first_cut_share, 1) ** spread * random.uniform(
                1, 1.4
            )
        cut = self.cut_edges(self.as_edges.posed(share, spread), run)
        counter.spend(pass_steps(self.graph, _CUT_PASSES))
        return Failure.of(self.vertices, self.vertices.flags(self.as_edges.covering(cut)))

    def _from_hubs(self, random: np.random.Generator) -> Failure:
        costs, degrees = self.vertices.costs, self.as_edges.degrees[self.vertices.elements]
        order = np.argsort(costs / degrees / random.uniform(1, 2, len(costs)), kind="stable")
        failed = np.zeros(len(order), bool)
        failed[order] = np.cumsum(costs[order]) <= self.vertices.limit * log_uniform(random, 1, 3)
        return Failure.of(self.vertices, failed)

    def combine(self, results: Sequence[_Estimates | Regions], round_number: int) -> None:
        if self.halves:
            worst = self.halves.pool.add([each for each in results if isinstance(each, Regions)])
            self.hints += (Failure.of(self.vertices, self.halves.failed(each)) for each in worst)
        found = [each for each in results if isinstance(each, _Estimates)]
        if self.gained_in > round_number:  # this round set out before the fresh start
            return
        before, record = self.best.value, self.champion.value
        for each in found:
            self._learn(each)
        met, self.hints = [*(failure for each in found for failure in each.pool), *self.hints], []
        self.best = reduce(partial(splice, self.vertices), met, self.best)
        self.counter.spend(pass_steps(self.graph, 4 * len(met) + 4))
        typical = self.vertices.typical_cost(self.best.failed)
        # It may be over the budget, and yet be the best value for what it spends.
        promising = min(
            met, key=lambda each: each.cost / typical + self.known.multiplier * each.value
        )
        self._search_overlay(promising, met, self.run.random(round_number, TUNING.explorers))
        pool = _diverse([self.best, *self.known.pool, *met], self.vertices.limit)
        self.known = replace(self.known, pool=(pool[0], promising, *pool[1:]))
        self.champion = splice(self.vertices, self.champion, self.best)
        ends = (each.pool[0] for each in found if each.is_cold and not self.is_small)
        self.confirmations += sum(e.value == record and e.cost <= self.vertices.limit for e in ends)
        self.confirmations *= self.champion.value == record
        if self.best.value < before:
            self.gained_in = round_number
        elif round_number - self.gained_in >= TUNING.patience:
            self._start_afresh(round_number)

    def _start_afresh(self, round_number: int) -> None:
        self.confirmations += self.best.value == self.record_at_start == self.champion.value
        random = self.run.random(round_number, TUNING.explorers + 1)
        self._search_overlay(self.champion, [self.champion], random)
        self.champion = splice(self.vertices, self.champion, self.best)
        self.record_at_start = self.champion.value
        self.best, self.known = self.nothing, replace(self.known, pool=())
        self.gained_in, self.begun_at = round_number + 2, self.counter.steps

    def _learn(self, new: _Estimates) -> None:
        old, wanted = self.known, new.multiplier
        if new.error:
            self.power = np.clip(self.power * (1.5 if new.error * old.error > 0 else 0.5), *_POWERS)
            wanted *= math.exp(np.clip(new.error * self.power, -1.5, 1.5))
        self.known = replace(
            old,
            multiplier=wanted * ((old.multiplier or wanted) / wanted) ** (1 - _LEARNING_RATE),
            cut_share=math.sqrt(old.cut_share * new.cut_share),
            error=new.error or old.error,
        )

    def _search_overlay(
        self, promising: Failure, met: Sequence[Failure], random: np.random.Generator
    ) -> None:
        union = np.any([each.failed for each in (self.best, *met, *self.known.pool)], axis=0)
        if self.is_small:
            union = self.suspects = union | self.suspects * (self.suspects.sum() < _MOST_SUSPECTS)
        if self.halves:
            union = union | self.halves.suspects()
        if not union.any():
            return
        overlay, kept = self.vertices.among(union)
        steps = TUNING.passes * overlay.graph.size + _OVERLAY_GROWTH * (
            self.counter.steps - self.begun_at
        )
        regime = replace(TUNING.many_parts, held_chance=1.0)

        def consider(flags: Mask) -> None:
            failed = np.zeros(len(union), bool)
            failed[kept] = flags
            self.best = splice(self.vertices, self.best, Failure.of(self.vertices, failed))

        starts = [promising.failed[kept]]
        if self.halves and (packings := self.halves.packings(overlay, kept, random, self.counter)):
            consider(packings[0].failed)
            starts += (each.failed for each in packings[1 : TUNING.explorers + 1])
        for start in *starts, None:
            settings = AnnealSettings.draw(random, regime, self.known.multiplier, steps)
            begun = self.best.failed[kept] if start is None else start
            for each in _anneal(overlay, begun, settings, self.counter)[0]:
                consider(each.failed)


def _worst_pairs(problem: Problem, vertices: Vertices, run: Run) -> Iterator[Mask]:
    """The worst weak spots of one or two elements, each in a different place."""
    ranking = FailureRanking(
        problem, vertices, run.portion(0.3), MOST_PROVEN, TUNING.pair_steps, 0.5
    )
    for each in itertools.islice(ranking, TUNING.small_budget):
        yield each.failed
        if (region := region_of(vertices, each.failed)) is not None:
            ranking.avoid(region)


def _anneal(
    vertices: Vertices, start: Mask, settings: AnnealSettings, counter: StepCounter
) -> tuple[list[Failure], float]:
    found, multiplier = NodeAnnealer(vertices, start, settings, counter).anneal(settings)
    counter.spend(pass_steps(vertices.graph, 4))
    return [Failure.of(vertices, each) for each in found], multiplier


def _diverse(failures: Sequence[Failure], limit: int) -> list[Failure]:
    pool: list[Failure] = []
    for each in sorted(failures, key=lambda failure: failure.rank):
        least = TUNING.least_difference * each.failed.sum()
        if each.cost <= limit and all(
            (each.failed & ~other.failed).sum() > least for other in pool
        ):
            pool.append(each)
    return pool[: TUNING.pool_size]
