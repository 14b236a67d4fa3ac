"""The engine for pairs of nodes when edges fail."""
