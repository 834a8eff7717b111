"""Experiments: from a config to a plan, and from the plan to run records."""
