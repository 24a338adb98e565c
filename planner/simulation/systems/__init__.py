"""The simulator of systems of queues."""
