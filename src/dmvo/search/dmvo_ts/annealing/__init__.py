"""The local search of dmvo-ts in a shop with rules, or for another objective than the makespan."""
