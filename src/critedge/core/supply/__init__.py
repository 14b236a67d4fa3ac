"""The engine for supply, whatever fails and whatever limits the edges have.

The demand that is lost is the largest *deficit* of any set of nodes: its demand, less its supply,
less the capacity that survives into it. Flows here run against the real one, from demand towards
spare supply, so that what cannot be served stays behind as excess.
"""
