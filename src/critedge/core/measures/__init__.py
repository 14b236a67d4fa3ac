"""What counts. Each measure is one file, which says how to count and which engine serves it."""
