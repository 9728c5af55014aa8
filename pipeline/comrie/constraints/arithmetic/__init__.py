"""The search for the sums of a table that has no recipe."""
