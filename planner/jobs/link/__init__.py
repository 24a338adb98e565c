"""The parts of the link kind."""
