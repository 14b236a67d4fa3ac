"""The search under a measure that can only be counted: a beam, and then exchanges.

Removals are built from *pieces*, which are single elements and the weak spots that the guides
propose. Each round has a wider beam than the last. What is counted next never depends on the
effort, so a longer search counts all that a shorter one does.
"""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from critedge.core.flows.arc_lists import Arcs
from critedge.core.flows.ball import nearest_first
from critedge.core.general.counts import Counts, Removal, as_array
from critedge.core.general.tuning import TUNING
from critedge.core.structures.arrays import RealArray, indices_of


class BeamSearch:
    def __init__(
        self, counts: Counts, answers: Sequence[Removal], spots: Sequence[Removal]
    ) -> None:
        """The `answers` and the `spots` are proposals within the budget."""
        self.counts, self.problem, self.network = counts, counts.problem, counts.network
        self._answers, self._spots = answers, spots
        self._arcs = Arcs(self.network.node_count, self.network.tails, self.network.heads)
        #: Those that have been counted, the most damage for their cost first.
        self._pieces: list[Removal] = []

    def improve(self, most_counts: float) -> None:
        counts, run = self.counts, self.counts.run
        for answer in self._answers[:1]:
            counts.of(answer)
        for batch in self._batches():
            new = (each for each in batch if each not in counts.left)
            allowed = (
                None if most_counts == math.inf else max(int(most_counts) - len(counts.left), 0)
            )
            has_time = counts.add(itertools.islice(new, allowed)) and not run.expired()
            run.report("search", len(counts.left) / most_counts)
            if len(counts.left) >= int(most_counts) or not has_time:
                return

    def _batches(self) -> Iterator[Iterable[Removal]]:
        """Each has been counted by the time that the next is asked for."""
        counts, half = self.counts, self.counts.per_effort / 2
        yield [*self._answers, *self._spots]
        likely = _interleaved([*self._led_by_measure(()), self._near(counts.best())])
        every = ((element,) for element in indices_of(self.problem.removable).tolist())
        singles = list(itertools.islice(_distinct(itertools.chain(likely, every)), int(half)))
        yield singles
        self._pieces = sorted({*singles, *self._spots} - {()}, key=self._cost_per_damage)
        yield [self._filled(each) for each in ((), *self._answers)]
        for width in (1 << number for number in itertools.count()):
            before = len(counts.left)
            extensions = half / max(self.problem.most_bought, 1) / math.sqrt(width)
            extensions = int(max(extensions, TUNING.least_extensions * math.sqrt(width)))
            if width > 1:
                yield from self._exchanges(width // 2, extensions)
            yield from self._beam(width, extensions)
            if len(counts.left) == before and width > before and extensions > len(self._pieces):
                return

    def _beam(self, width: int, extensions: int) -> Iterator[Iterable[Removal]]:
        """Half of it has done most, and half most for its cost. One line of it is plain greedy."""
        parents: list[Removal] = [()]
        while parents:
            families = [self._extended(each, extensions) for each in parents]
            children = list(_distinct(itertools.chain(*families)))
            yield children
            orders = (
                sorted(children, key=self.counts.rank),
                sorted(children, key=self._cost_per_damage),
            )
            parents = list(itertools.islice(_interleaved(orders), width))

    def _exchanges(self, width: int, extensions: int) -> Iterator[Iterable[Removal]]:
        """Let each failure of the worst few give way to another, for as long as that helps."""
        counts, tried = self.counts, set[Removal]()
        while fresh := [e for e in sorted(counts.left, key=counts.rank)[:width] if e not in tried]:
            tried.add(leader := fresh[0])
            rests = [leader[:at] + leader[at + 1 :] for at in range(len(leader))]
            yield rests
            for rest in sorted(rests, key=counts.rank):
                yield (children := self._extended(rest, extensions))
                if any(counts.left[child] < counts.left[leader] for child in children):
                    break

    def _extended(self, removal: Removal, count: int) -> list[Removal]:
        orders = [*self._led_by_measure(removal), self._pieces, self._near(removal)]
        children = (tuple(sorted({*removal, *piece})) for piece in _interleaved(orders))
        fitting = (
            child
            for child in children
            if len(child) > len(removal) and self.counts.cost(child) <= self.problem.limit
        )
        is_spent = self.counts.cost(removal) + self._least_cost > self.problem.limit
        return [] if is_spent else list(itertools.islice(_distinct(fitting), count))

    @property
    def _least_cost(self) -> int:
        return int(self.problem.units[self.problem.removable].min(initial=self.problem.limit + 1))

    def _filled(self, removal: Removal) -> Removal:
        """With the best pieces that still fit, as if each did as much as it does alone."""
        counts, chosen = self.counts, set(removal)
        spare = self.problem.limit - counts.cost(removal)
        for piece in self._pieces:
            cost = counts.cost(tuple(set(piece) - chosen))
            if cost <= spare and counts.left[piece] < counts.intact:
                chosen, spare = chosen | set(piece), spare - cost
        return tuple(sorted(chosen))

    def _cost_per_damage(self, removal: Removal) -> tuple[float, Removal]:
        counts = self.counts
        damage = float((counts.intact - counts.left[removal]) * self.network.measure.unit)
        return (counts.cost(removal) / damage if damage > 0 else math.inf), removal

    def _led_by_measure(self, removal: Removal) -> list[Iterator[Removal]]:
        remains = self.network.remains(as_array(removal))
        return [self._by_score(each) for each in self.network.measure.leads(remains)]

    def _near(self, removal: Removal) -> Iterator[Removal]:
        """The elements by their distance from a removal, since failures act together locally."""
        network, lost = self.network, self.network.lost_edges(as_array(removal))
        if not len(lost):
            return iter(())
        ends, count = np.unique(np.r_[network.tails[lost], network.heads[lost]]), network.node_count
        order, depths = nearest_first(
            self._arcs.start, self._arcs.head, ends, np.zeros(count, bool)
        )
        closeness = np.zeros(count)
        closeness[order] = 1 / (1 + depths)
        return self._by_score(closeness[network.tails] + closeness[network.heads])

    def _by_score(self, scores: RealArray) -> Iterator[Removal]:
        """The elements that take an edge of positive score, by the sum of those."""
        edges, elements = self.network.exposure
        sums = np.bincount(elements, scores[edges], len(self.problem.units))
        order = indices_of(self.problem.removable & (sums > 0))
        return ((element,) for element in order[np.argsort(-sums[order], kind="stable")].tolist())


def _interleaved(orders: Iterable[Iterable[Removal]]) -> Iterator[Removal]:
    """The first of each, then the second of each, and so on, with no repeats."""
    rows = itertools.zip_longest(*orders)
    return _distinct(each for row in rows for each in row if each is not None)


def _distinct(removals: Iterable[Removal]) -> Iterator[Removal]:
    seen: set[Removal] = set()
    for removal in removals:
        if removal not in seen:
            seen.add(removal)
            yield removal
