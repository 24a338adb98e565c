"""Systems of queues. docs/systems.md has the formulations."""
