"""The stop graph, route sets and quickest paths, as plain arrays."""
