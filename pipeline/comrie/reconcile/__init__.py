"""The released home of the names that are now in `comrie.laws`."""
