"""A roster's tables as people keep them, turned into the rows that a job would have inline."""
