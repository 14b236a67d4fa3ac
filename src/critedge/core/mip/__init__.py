"""Integer programs on HiGHS, and the way from its floats to a proof."""
