"""The report's words and tables. Whatever a reader can choose stands for a scene on the map."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from critedge._present.drawing.scene import (
    Scene,
    cut_scene,
    pieces_scene,
    protection_scene,
    spot_scenes,
)
from critedge._present.names import Names
from critedge._present.results import ConnectivityCurve, CriticalCut, Protection, WeakSpots
from critedge._present.wording import (
    count_of,
    damage_in_words,
    failure_in_words,
    format_number,
    format_share,
    html_cells,
    loss_and_proof,
    model_in_words,
    most_loss,
    spots_in_words,
    what_fails,
    what_is_left,
    what_is_lost,
)
from critedge.core.model.gate import Host
from critedge.core.structures.arrays import IndexArray

_MOST_ROWS, _MOST_IN_A_CELL = 500, 8


class Sections:
    def __init__(self, host: Host[Any], names: Names) -> None:
        self._host, self._names = host, names
        self.html: list[str] = []
        #: Each scene with its caption.
        self.scenes: list[tuple[Scene, str]] = []

    def add_cut(self, cut: CriticalCut[Any]) -> None:
        scene = cut_scene(self._host, cut)
        budget, cost = format_number(cut.budget), format_number(cut.cost)
        self.html += [
            f'<h2>The worst failure</h2><p class="answer">{escape(failure_in_words(cut))}</p>',
            f"<p>{escape(what_is_left(cut))} The failure takes {cost} of a budget of {budget}.</p>",
            f"<p>{_certainty(cut)} It {model_in_words(cut)}.</p>",
            f"<p>{self._button(scene, cut, 'The worst failure', 'Show on the map')}</p>",
            self._things("what fails", cut, scene.failed),
            _list("bottlenecks", self._names.bottlenecks(cut)),
        ]

    def add_spots(self, spots: WeakSpots[Any]) -> None:
        rows = []
        for place, scene in enumerate(spot_scenes(self._host, spots), 1):
            cut, size = spots[place - 1], len(spots.regions[place - 1])
            cells = (
                place,
                format_share(cut.loss),
                f"{size:,}",
                self._names.listed(cut, _MOST_IN_A_CELL),
            )
            rows.append(self._row(scene, cut, f"Weak spot {place}", cells))
        lost = f"{what_is_lost(spots[0])} lost" if spots else ""
        self.html += [
            f"<h2>Weak spots</h2><p>{spots_in_words(spots, spots.complete)}",
            " Each cuts off one region. Choose a row to see it.</p>" if spots else "</p>",
            _table("spots", ("spot", lost, "nodes", "what fails"), rows),
        ]

    def add_protection(self, plan: Protection[Any]) -> None:
        before, after = cut_scene(self._host, plan.before), protection_scene(self._host, plan)
        self.html += [
            f'<h2>Protection</h2><p class="answer">{plan}</p>',
            "<p>The plan comes from a search. The best plan for a larger number need not contain "
            "this one.</p>",
            f"<p>{self._button(before, plan.before, 'Before the protection', 'Before')}",
            f"{self._button(after, plan.after, 'After the protection', 'After')}</p>",
            self._things("what to protect", plan, after.protected),
        ]

    def add_curve(self, cuts: ConnectivityCurve[Any]) -> None:
        rows = []
        for cut in cuts:
            budget = format_number(cut.budget)
            cells = budget, loss_and_proof(cut), _failures(cut)
            rows.append(self._row(cut_scene(self._host, cut), cut, f"Budget {budget}", cells))
        self.html += [
            "<h2>Loss against budget</h2><p>Each loss is the worst that was found. Only one that "
            f"is marked optimal is proven the worst. Each {model_in_words(cuts[0])}.</p>",
            '<div id="curve"></div>',
            _table("budgets", ("budget", "loss", "what fails"), rows),
        ]

    def add_pieces(self) -> None:
        scene = pieces_scene(self._host)
        if not (scene.areas or len(scene.near_misses)):
            return
        found = f"{count_of(len(scene.areas) + 1, 'piece')}"
        if len(scene.near_misses):
            found += (
                f", and {count_of(len(scene.near_misses), 'dead end')} just short of another line"
            )
        self.scenes.append((scene, f"Before anything fails: {found}"))
        self.html += [
            f"<h2>Gaps in the network</h2><p>As it was read, it has {found}. If they should meet, "
            "mend the file first: the answers are for the network as it stands.</p>",
            f'<p><button type="button" data-scene="{len(self.scenes) - 1}">Show</button></p>',
            _list("near misses", [self._names.node(node) for node in scene.near_misses.tolist()]),
        ]

    def _choice(self, scene: Scene, cut: CriticalCut[Any], heading: str) -> str:
        self.scenes.append(
            (scene, f"{heading}: the failure of {_failures(cut)} {damage_in_words(cut)}")
        )
        return f'data-scene="{len(self.scenes) - 1}"'

    def _button(self, scene: Scene, cut: CriticalCut[Any], heading: str, text: str) -> str:
        return f'<button type="button" {self._choice(scene, cut, heading)}>{text}</button>'

    def _row(self, scene: Scene, cut: CriticalCut[Any], heading: str, cells: Iterable[Any]) -> str:
        return f'<tr tabindex="0" {self._choice(scene, cut, heading)}>{html_cells(cells)}</tr>'

    def _things(self, heading: str, result: Any, links: IndexArray) -> str:
        names = self._names.nodes_and_groups(result) + [self._names.full(e) for e in links.tolist()]
        return _list(heading, names)


def _list(heading: str, names: list[str]) -> str:
    if (more := len(names) - _MOST_ROWS) > 0:
        names[_MOST_ROWS:] = [f"and {more:,} more"]
    return _table("", [heading], [f"<tr>{html_cells([name])}</tr>" for name in names])


def _failures(cut: CriticalCut[Any]) -> str:
    return what_fails(cut, "link")


def _certainty(cut: CriticalCut[Any]) -> str:
    if cut.optimal:
        return "<b>This is proven:</b> no failure within the budget does more damage."
    if cut.lower_bound is not None:
        limit = f"no failure within the budget loses more than {most_loss(cut):.1%}"
        return f"<b>A worse one may exist,</b> but it is proven that {limit}."
    return (
        "<b>This is not proven the worst.</b> It is the worst that a search found, so the true "
        "figure is at least this. The option certify proves a limit."
    )


def _table(kind: str, header: Sequence[str], rows: Sequence[str]) -> str:
    head = f"<thead><tr>{html_cells(header, 'th')}</tr></thead>"
    table = f"<table>{head}<tbody>{''.join(rows)}</tbody></table>"
    return f'<div class="rows {kind}">{table}</div>' if rows else ""
