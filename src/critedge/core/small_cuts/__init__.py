"""Small cuts: all of those with up to three edges, and those with a few more that flows find."""
