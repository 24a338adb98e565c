"""The reports on queues in steady state."""
