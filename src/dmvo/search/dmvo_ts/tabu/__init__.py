"""The local search of dmvo-ts for the makespan of a plain shop."""
