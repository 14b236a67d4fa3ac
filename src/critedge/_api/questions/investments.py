"""What to harden and what to build."""

import math
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from critedge._api.describing import Describer, name_edges, name_nodes
from critedge._api.options import Options, open_solver, read_count
from critedge._api.questions.cuts import admitted, checked
from critedge._present.facts import Edges
from critedge._present.results import Protection
from critedge.core.errors import InputError
from critedge.core.model.budget import TOLERANCE, Budget, affordable, is_amount, read_budget
from critedge.core.model.exact import exact_sum
from critedge.core.model.host import Host
from critedge.core.model.network import Network
from critedge.core.model.new_links import Candidate, read_candidates, with_links
from critedge.core.model.quantities import PRICE, read_numbers
from critedge.core.planning import reinforcing
from critedge.core.planning.offers import Offers
from critedge.core.structures.arrays import indices_of


def reinforce(
    host: Host[Edges],
    c: float | str,
    spend: float,
    *,
    build: Iterable[Any] | None = None,
    options: Options,
) -> Protection[Edges]:
    """Find the plan within `spend` that leaves the most after the worst failure within `c`.

    A plan hardens edges or nodes so that they cannot fail, and builds new links, which can. Of
    plans that leave the same, it is the cheapest.

    Parameters
    ----------
    $c
    spend : float
        The money, in the unit of the prices.
    build : iterable, optional
        Links that could be built, each ``(u, v)`` or ``(u, v, attributes)``. The attributes are
        ``price`` and ``weight``, which are 1 by default, and ``capacity``, which is unlimited.
        :func:`critedge.nearby_links` makes such a list.

    Returns
    -------
    critedge.Protection
        What to harden and to build, and the worst cut before and after.

    Notes
    -----
    Every attack that is found rules out the plans that neither harden part of it nor build enough
    across its cut. Plan and attack are solved in turn, and the plan is ``optimal`` once no other is
    left that could do better. Against many failures, a local search comes first.

    Examples
    --------
    $path
    >>> plan = $api.reinforce(G, 1, 3, harden=2, build=[(0, 5, {"price": 3}), (1, 4)])
    >>> plan.built, plan.after.loss, plan.optimal
    ([(0, 5, {'price': 3})], 0.0, True)
    """
    if not is_amount(spend):
        raise InputError(f"spend is {spend!r}; it must be a number, 0 or more")
    return _best_plan(host, c, spend, read_candidates(host, build), options, spends_all=False)


def edges_to_protect(
    host: Host[Edges], c: float | str, k: int, *, options: Options
) -> Protection[Edges]:
    """Find `k` edges that, made unbreakable, reduce the worst damage most.

    This is :func:`reinforce` with one price for every edge. Plans for different `k` are not
    nested: to build in stages, pass the first stage as `protected`.

    Parameters
    ----------
    $c
    k : int
        How many edges to protect.

    Returns
    -------
    critedge.Protection
        The `k` edges, or all that can fail if there are fewer, and the worst cut before and
        after.

    Examples
    --------
    $path
    >>> $api.edges_to_protect(G, c=1, k=1).edges
    $middle
    """
    if options.get("fail") == "nodes":
        raise InputError("only nodes fail, so protecting edges gains nothing; use nodes_to_protect")
    return _best_plan(
        replace(host, prices=np.ones(len(host.tails), int)),
        c,
        read_count("k", k),
        [],
        options,
        spends_all=True,
    )


def nodes_to_protect(
    host: Host[Edges], c: float | str, k: int, *, options: Options
) -> Protection[Edges]:
    """Find `k` nodes that, made unbreakable, reduce the worst damage most.

    This is the twin of :func:`edges_to_protect`.

    Parameters
    ----------
    $c
    k : int
        How many nodes to protect.

    Returns
    -------
    critedge.Protection
        The `k` ``nodes``, or all that can fail if there are fewer, and the worst cut before and
        after.

    Examples
    --------
    $path
    >>> $api.nodes_to_protect(G, c=1, k=1, sources=[0]).nodes
    [0]
    """
    if options.get("fail") == "edges":
        raise InputError("only edges fail, so protecting nodes gains nothing; use edges_to_protect")
    priced, options = (
        replace(host, node_prices=np.ones(len(host.nodes), int)),
        {"fail": "nodes", **options},
    )
    return _best_plan(priced, c, read_count("k", k), [], options, spends_all=True)


def _best_plan(
    host: Host[Edges],
    c: Any,
    spend: Any,
    links: list[Candidate],
    options: Options,
    *,
    spends_all: bool,
) -> Protection[Edges]:
    with open_solver(options) as solver:
        network = admitted(host, options)
        budget = read_budget(c, network)
        if links:
            network, budget = _with_candidates(host, links, c, network, options)
        offers = _offers(host, network, links, spend, may_be_empty=spends_all)
        found = reinforcing.reinforce(offers, budget, solver, spends_all=spends_all)
    chosen = np.array(found.plan, np.int32)
    hardened, built = (
        chosen[~offers.is_new[chosen]],
        np.sort(network.origin[chosen[offers.is_new[chosen]]]),
    )
    links = [links[at - len(host.tails)] for at in built.tolist()]
    after = offers.carried_out(found.plan)[0]
    origin = np.where(
        after.origin < len(host.tails),
        after.origin,
        len(host.tails) + built.searchsorted(after.origin),
    )
    return Protection(
        edges=name_edges(host, network, hardened[hardened < network.first_node]),
        before=Describer(host, offers.carried_out(())[0], solver.method).cut(
            found.before, budget.value
        ),
        after=Describer(with_links(host, links), replace(after, origin=origin), solver.method).cut(
            found.after, budget.value
        ),
        nodes=name_nodes(host, network, hardened),
        built=[link.given for link in links],
        spent=offers.price(found.plan),
        optimal=found.is_optimal,
    )


def _with_candidates(
    host: Host[Any], links: list[Candidate], c: Any, bare: Network, options: Options
) -> tuple[Network, Budget]:
    """A percentage is of the weight that is there now, but must not be capped by it."""
    network = checked(with_links(host, links), options)
    return network, read_budget(read_budget(c, bare).value if isinstance(c, str) else c, network)


def _offers(
    host: Host[Any], network: Network, links: list[Candidate], spend: Any, *, may_be_empty: bool
) -> Offers:
    count, linked = len(host.tails), with_links(host, links)
    given = [
        *_prices(host.prices, count, "edges"),
        *(link.get("price", 1) for link in links),
        *_prices(host.node_prices, len(host.nodes), "nodes"),
    ]
    first_node = len(linked.tails)
    prices, is_missing = read_numbers(
        given,
        len(given),
        PRICE,
        lambda at: (
            linked.describe_edge(at) if at < first_node else host.describe_node(at - first_node)
        ),
    )
    nodes = np.arange(0 if network.has_only_edges else network.node_count)
    rows, groups = np.r_[network.origin, first_node + nodes], (0, len(network.groups.names))
    prices, is_new = (
        np.pad(prices[rows], groups),
        np.pad((rows >= count) & (rows < first_node), groups),
    )
    is_offered = np.pad(~is_missing[rows], groups) & (is_new | network.breakable)
    if not (is_offered.any() or may_be_empty):
        raise InputError(
            "nothing is on offer: give prices to harden something that can fail, or links to build"
        )
    allowance = exact_sum(prices[indices_of(is_offered)])
    if spend < math.inf:
        is_exact = prices.dtype == np.uint64 and spend == int(spend)
        allowance = min(
            allowance,
            Fraction(int(spend)) if is_exact else Fraction(float(spend)) * (1 + TOLERANCE),
        )
    money = Budget(spend, allowance)
    return Offers(network, is_new, is_offered & affordable(prices, money), prices, money)


def _prices(given: Any, count: int, kind: str) -> list[Any]:
    if given is not None and len(given) != count:
        raise InputError(f"there are {len(given):,} prices for {count:,} {kind}; give one for each")
    return (
        [None] * count
        if given is None
        else list(given.tolist() if isinstance(given, np.ndarray) else given)
    )
