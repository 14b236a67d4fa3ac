"""A networkx or igraph graph, most usefully a directed one."""

from collections import Counter
from typing import Any

from critedge.io.document import Document

# igraph leaves each edge's own number under this name.
_INDEX = "_igraph_index"


def read_graph(graph: Any) -> Document:
    if is_igraph := hasattr(graph, "to_networkx"):
        graph = _from_igraph(graph)
    crs = graph.graph.get("crs")
    document = Document(
        uses_labels=False, crs=None if crs is None else str(crs), facts=dict(graph.graph)
    )
    for node, values in graph.nodes(data=True):
        document.declare_node(node, values)
    for tail, head, values in graph.edges(data=True):
        document.add_edge(tail, head, graph.is_directed(), values)
    if is_igraph:
        document.originals = document.edge_columns.pop(_INDEX, [])
    else:
        document.originals = list(graph.edges)
    return document


def _from_igraph(graph: Any) -> Any:
    """Vertices go by name, with the index added to any name that repeats."""
    graph = graph.copy()
    while "name" in graph.vs.attributes() and len(counts := Counter(graph.vs["name"])) < len(
        graph.vs
    ):
        names = enumerate(graph.vs["name"])
        graph.vs["name"] = [name if counts[name] == 1 else f"{name} ({at})" for at, name in names]
    return graph.to_networkx(vertex_attr_hashable="name")
