"""Hiring plans: the need by week, the supply that a team gives, and the hires. See `docs/hiring.md`."""
