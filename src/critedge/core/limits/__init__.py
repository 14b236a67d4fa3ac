"""Supply over edges that have a capacity or a direction, whatever fails.

The demand that is lost is the most that any set of nodes lacks: its demand, less its supply, less
the capacity that survives into it. Flows here run against the real one, from demand towards spare
supply, so that what cannot be served stays behind as excess.
"""
