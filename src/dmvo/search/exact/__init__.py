"""Exact solving with OR-Tools' CP-SAT: `cpsat`, `pyjobshop`, and proofs for dmvo-ts."""
