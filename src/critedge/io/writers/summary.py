"""An answer as text for a terminal."""

from collections.abc import Sequence
from typing import Any

from critedge._present.names import Names
from critedge._present.results import ConnectivityCurve, CriticalCut, WeakSpots
from critedge._present.wording import (
    format_number,
    format_share,
    loss_and_proof,
    model_of_proofs,
    spots_in_words,
)
from critedge.core.model.gate import Host
from critedge.io.writers.outcome import Outcome, Ranks, weights_of

_MOST_LISTED = 20


def summary(host: Host[Any], outcome: Outcome) -> str:
    if isinstance(outcome, ConnectivityCurve):
        lines = _curve(outcome)
    elif isinstance(outcome, WeakSpots):
        lines = _spots(host, outcome)
    elif isinstance(outcome, Ranks):
        lines = _ranks(host, outcome)
    else:
        named = [f"  {name}" for name in Names(host).nodes_and_groups(outcome)]
        edges = outcome.lone_edges if isinstance(outcome, CriticalCut) else outcome.edges
        more = _more(len(named), "--json")
        lines = [*str(outcome).splitlines(), *named[:_MOST_LISTED], *more, *_links(host, edges)]
        if isinstance(outcome, CriticalCut):
            limiting = [f"  bottleneck {name}" for name in Names(host).bottlenecks(outcome)]
            lines += [*limiting[:_MOST_LISTED], *_more(len(limiting), "--output-bottlenecks")]
    return "\n".join(map(printable, lines))


def _curve(curve: ConnectivityCurve[list[int]]) -> list[str]:
    rows = [
        (
            format_number(cut.budget),
            format_number(cut.cost),
            str(len(cut.edges)),
            loss_and_proof(cut),
        )
        for cut in curve
    ]
    return _table(("budget", "cost", "links", "loss"), rows) + model_of_proofs(curve)


def _spots(host: Host[Any], spots: WeakSpots[list[int]]) -> list[str]:
    rows, names = [], Names(host)
    for place, (cut, region) in enumerate(zip(spots, spots.regions, strict=True), 1):
        links = names.listed(cut, _MOST_LISTED)
        rows.append(
            (str(place), format_share(cut.loss), f"{len(region):,}", format_number(cut.cost), links)
        )
    title = spots_in_words(spots, spots.complete)
    last = "failures" if any(cut.nodes or cut.groups for cut in spots) else "links"
    return [title, *_table(("spot", "loss", "nodes", "cost", last), rows)] if rows else [title]


def _ranks(host: Host[Any], ranks: Ranks) -> list[str]:
    count = sum(score > 0 for score in ranks.scores)
    shown = ranks.edges[: min(count, _MOST_LISTED)]
    rows = list(zip(map(format_share, ranks.scores), map(Names(host).full, shown), strict=False))
    title = f"Links that are part of a weak spot: {count:,} of {len(ranks.edges):,}."
    return [title, *_table(("worst loss", "link"), rows), *_more(count)] if rows else [title]


def _links(host: Host[Any], edges: list[int]) -> list[str]:
    shown = edges[:_MOST_LISTED]
    rows = zip(map(Names(host).full, shown), weights_of(host, shown), strict=True)
    return [*(f"  {name}  ({format_number(weight)})" for name, weight in rows), *_more(len(edges))]


def _more(count: int, flag: str = "--output") -> list[str]:
    more = count - _MOST_LISTED
    return [f"  and {more:,} more; {flag} lists them all"] if more > 0 else []


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    """Numbers to the right, and the last column to the left."""
    widths = [max(map(len, column)) + 2 for column in zip(header, *rows, strict=True)]
    return ["".join(map(str.rjust, row[:-1], widths)) + f"  {row[-1]}" for row in [header, *rows]]


def printable(text: str) -> str:
    """One line, with no character that a terminal would obey."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
