"""The reports on simulations."""
