"""Steady-state queueing formulas, targets, and the searches that invert them."""
