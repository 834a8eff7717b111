"""The algorithms that only find fronts. They go beyond the paper."""
