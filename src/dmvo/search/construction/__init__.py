"""Construction heuristics, which build the first solutions of a search."""
