"""The engine for failures of nodes and groups, as deletions of vertices from one graph."""
