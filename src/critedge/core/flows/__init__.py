"""One residual network, and the algorithms that send flow through a graph."""
