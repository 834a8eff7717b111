"""dmvo-ts: a memetic algorithm with a tabu search for plain shops, and annealing for others."""
