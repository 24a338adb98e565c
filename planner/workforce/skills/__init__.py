"""Several queues and groups with different skills. Start at `optimiser.py`, beside `docs/skills.md`."""
