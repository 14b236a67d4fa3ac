"""A depth-first forest of a multigraph, in which each back edge gets a leaf of its own.

A back edge leads from a node up to an ancestor. Here it becomes a tree edge from that node down to
a new leaf, which remembers the ancestor. The *vertices* of the forest are the nodes and these
leaves, and each edge is named by the vertex below it. So any set of edges is a set of subtrees. If
the edges are a cut, one of its sides is what lies in an odd number of those subtrees.
"""

import cython
import numpy as np
from cython.cimports.critedge.core.structures.native import NONE, Flags, Index, Indices

from critedge.core.structures.arrays import IndexArray


def depth_first(node_count: Index, tails: Indices, heads: Indices, first: Index) -> IndexArray:
    """Four rows, with a column per vertex in preorder: its parent, edge, node and `upper_end`.

    A root has no parent or edge. The leaf of a back edge has no node, and it alone has a
    `upper_end`: the ancestor that the edge leads to. The search starts at the node `first`.
    """
    rows = np.full((4, node_count + tails.shape[0]), NONE, np.int32)
    parent: Indices = rows[0]
    edge_of: Indices = rows[1]
    node_of: Indices = rows[2]
    upper_end: Indices = rows[3]
    # Edge e is the arcs 2e and 2e + 1, and each node's arcs form a linked list.
    next_arc: Indices = np.full(node_count, NONE, np.int32)
    following: Indices = np.empty(2 * tails.shape[0], np.int32)
    vertex_of: Indices = np.full(node_count, NONE, np.int32)
    is_seen: Flags = np.zeros(tails.shape[0], np.uint8)
    count: Index = 0
    arc: Index
    node: Index
    root: Index
    with cython.nogil:
        for arc in range(following.shape[0]):
            node = heads[arc // 2] if arc % 2 else tails[arc // 2]
            following[arc], next_arc[node] = next_arc[node], arc
        for root in range(first, first + node_count):
            if vertex_of[root % node_count] != NONE:
                continue
            vertex: Index = count
            vertex_of[root % node_count], node_of[count] = count, root % node_count
            count += 1
            while vertex != NONE:
                arc = next_arc[node_of[vertex]]
                if arc == NONE:
                    vertex = parent[vertex]
                    continue
                next_arc[node_of[vertex]] = following[arc]
                if is_seen[arc // 2]:
                    continue
                node = tails[arc // 2] if arc % 2 else heads[arc // 2]
                is_seen[arc // 2] = True
                parent[count], edge_of[count], upper_end[count] = vertex, arc // 2, vertex_of[node]
                if vertex_of[node] == NONE:
                    vertex = vertex_of[node] = count
                    node_of[count] = node
                count += 1
    return rows[:, :count]


def heavy_first(parent: Indices) -> tuple[IndexArray, IndexArray]:
    """Each vertex's rank in a preorder that takes the largest child first, and its subtree's size.

    Long paths are then runs of consecutive vertices.
    """
    count: Index = parent.shape[0]
    result = np.empty(count, np.int32), np.ones(count, np.int32)
    rank: Indices = result[0]
    size: Indices = result[1]
    largest: Indices = np.full(count, NONE, np.int32)
    next_rank: Indices = np.empty(count, np.int32)
    vertex: Index
    with cython.nogil:
        for vertex in range(count - 1, -1, -1):
            above: Index = parent[vertex]
            if above != NONE:
                size[above] += size[vertex]
                if largest[above] == NONE or size[vertex] >= size[largest[above]]:
                    largest[above] = vertex
        for vertex in range(count):
            above = parent[vertex]
            if above == NONE:
                rank[vertex] = vertex
            elif vertex == largest[above]:
                rank[vertex] = rank[above] + 1
            else:
                rank[vertex] = next_rank[above]
                next_rank[above] += size[vertex]
            if largest[vertex] != NONE:
                next_rank[vertex] = rank[vertex] + 1 + size[largest[vertex]]
    return result


def find_leaping(parent: Indices, upper_end: Indices, back_edges: Indices) -> IndexArray:
    """For each vertex, the first of `back_edges` that leaps over the edge above it.

    Such a back edge starts in the vertex's subtree, and ends above the vertex.
    """
    result = np.full(parent.shape[0], NONE, np.int32)
    leaping: Indices = result
    # Leads to the nearest ancestor that is not set yet, so that each vertex is set once.
    skip: Indices = np.arange(parent.shape[0], dtype=np.int32)
    index: Index
    with cython.nogil:
        for index in range(back_edges.shape[0]):
            vertex: Index = back_edges[index]
            while vertex > upper_end[back_edges[index]]:
                if skip[vertex] == vertex:
                    leaping[vertex], skip[vertex] = back_edges[index], parent[vertex]
                skip[vertex] = skip[skip[vertex]]
                vertex = skip[vertex]
    return result
