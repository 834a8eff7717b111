"""Routing sheets: a table of jobs, operations, machines and durations, in any usual shape."""
