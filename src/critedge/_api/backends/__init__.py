"""For each host library: its graphs as hosts."""
