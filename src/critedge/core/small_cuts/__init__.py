"""Small cuts: all of those with up to three edges, and the necks with a few more."""
