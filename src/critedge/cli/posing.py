"""What counts and what fails, from the flags and from what the file offers; and how to say so."""

import argparse
from dataclasses import replace
from typing import Any

from critedge._present.attributes import is_blank, is_id_name
from critedge._present.wording import count_of
from critedge.core.model.failures import members_by_name
from critedge.core.model.gate import Host
from critedge.io.dataset import Dataset, split_names
from critedge.io.document import find_name
from critedge.io.numerals import is_number

_SAMPLE_ROWS = 1000


def pose(dataset: Dataset, args: argparse.Namespace) -> tuple[Host[list[int]], dict[str, Any], str]:
    """The graph, the options that name parts of it, and lines that say what is counted."""
    document, demand, supply = dataset.document, args.node_weight, args.supply
    if not args.pairs:
        # Only a model or a table of nodes is sure to mean demand and supply by those names.
        offered = {*document.node_numerals, *(("demand", "supply") if document.has_supply else ())}
        demand = demand or find_name(offered, "demand")
        supply = supply or (None if args.sources else find_name(offered, "supply"))
    host = replace(
        dataset.host(demand, supply),
        node_costs=dataset.node_numbers(args.node_cost, blank=None) if args.node_cost else None,
        groups=dataset.groups(args.groups) if args.groups else None,
    )
    options = {
        "fail": args.fail,
        "sources": args.sources and split_names(args.sources, host.find_node),
        "protected": dataset.find_links(args.protected) if args.protected else (),
    }
    lines = [_overview(host, dataset)]
    if args.protected:
        lines[0] += f"; {len(options['protected']):,} protected"
    if args.fail != "edges":
        what = "Nodes" if args.fail == "nodes" else "Nodes and links"
        costs = f"costs from {args.node_cost!r}" if args.node_cost else "a cost of 1 per node"
        lines.append(f"{what} fail, with {costs}")
    if args.groups:
        count = len(members_by_name(host.groups))
        lines.append(f"{count_of(count, 'group')} of links from {args.groups!r} can fail whole")
    if supply or args.sources:
        origins = [repr(supply)] if supply else []
        origins += [count_of(len(options["sources"]), "source")] if args.sources else []
        unit = f" in {document.demand_unit}" if document.demand_unit and demand == "demand" else ""
        needs = repr(demand) + unit if demand else "a demand of 1 per node"
        hint = "" if args.sources else " (--pairs counts pairs)"
        lines.append(f"Measuring lost supply: {needs}, served by {' and '.join(origins)}{hint}")
    elif demand and not args.node_weight:
        lines.append(f"Counting pairs, weighted by {demand!r} (--pairs counts each as 1)")
    return host, options, "\n".join(lines)


def _overview(host: Host[Any], dataset: Dataset) -> str:
    loops = int((host.tails == host.heads).sum())
    links = count_of(len(host.tails) - loops, "link")
    also = f" and {count_of(loops, 'loop')}" if loops else ""
    return f"{count_of(len(host.nodes), 'node')}, {links}{also}, {_weighing(dataset)}"


def _weighing(dataset: Dataset) -> str:
    if dataset.weight_column:
        return f"weights from {dataset.weight_column!r}"
    numeric = []
    for name, values in dataset.document.edge_columns.items():
        sample = [value for value in values[:_SAMPLE_ROWS] if not is_blank(value)]
        if sample and all(map(is_number, sample)) and not is_id_name(name):
            numeric.append(repr(name))
    is_helpful = numeric and not dataset.options.unweighted
    return "each of weight 1" + (
        f" (--weight could use {', '.join(numeric)})" if is_helpful else ""
    )
