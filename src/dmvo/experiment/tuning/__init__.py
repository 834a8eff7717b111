"""Tunes an algorithm's parameters on training instances, with Optuna or an orthogonal array."""
