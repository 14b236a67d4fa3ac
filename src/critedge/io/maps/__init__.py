"""Layers of lines, and how they join into a network."""
