"""The engine for any measure that has none of its own. All that it can do with one is count."""
