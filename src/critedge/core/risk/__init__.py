"""The expected loss when things fail independently, and the plans that lower it."""
