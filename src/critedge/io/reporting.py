"""`critedge.report`: results as one page that can be mailed."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from critedge._api.hosts import host_of
from critedge._present.drawing.atlas import Atlas
from critedge._present.results import ConnectivityCurve, CriticalCut, Protection, WeakSpots
from critedge._present.simulated import SimulatedFailure
from critedge._present.wording import count_of
from critedge.core.errors import InputError
from critedge.io.writers.files import check_destinations, check_page_name, write_all
from critedge.io.writers.html.assembly import Result, as_html

_KINDS = (CriticalCut, WeakSpots, Protection, ConnectivityCurve, SimulatedFailure)


def report(
    G: Any,
    results: Result | Iterable[Result],
    path: str | os.PathLike[str],
    *,
    title: str = "Critical links",
    pos: Any = None,
) -> None:
    """Save results as one HTML page, which opens offline and can be mailed.

    The page states each answer and how sure it is, beside a map that zooms. Choosing a weak spot
    or a budget shows what fails and the area that is cut off. It holds the whole network, with its
    names and places, so mind who gets it.

    Parameters
    ----------
    G : networkx graph, igraph graph or matrix
        The graph that the results are for, with none of its edges removed.
    results : result or list of results
        Cuts, weak spots, plans and simulated failures, and at most one curve, in the order wanted.
    path : path
        The file to write, ending in ``.html``.
    title : str, default "Critical links"
        The page's heading.
    pos : mapping or array_like, optional
        A point for each node, as in :func:`critedge.plot.draw_cut`.

    Examples
    --------
    >>> import networkx as nx, tempfile
    >>> G = nx.karate_club_graph()
    >>> results = [critedge.nx.critical_cut(G, 12), critedge.nx.weak_spots(G, 12)]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     critedge.report(G, results, f"{folder}/club.html")
    """
    is_several = isinstance(results, Iterable) and not isinstance(results, _KINDS)
    listed: list[Any] = list(results) if is_several else [results]  # type: ignore[arg-type]
    if not listed or not all(isinstance(result, _KINDS) for result in listed):
        raise InputError(
            "results must hold what critical_cut, weak_spots, a protection or a curve returned"
        )
    if sum(isinstance(result, ConnectivityCurve) for result in listed) > 1:
        raise InputError("a report takes one curve; make one for each")
    check_page_name(path := Path(path))
    check_destinations([path], [])
    host = host_of(G)
    size = f"{count_of(len(host.nodes), 'node')}, {count_of(len(host.tails), 'link')}"
    write_all({path: as_html(Atlas(host, pos), listed, title, [size])})
