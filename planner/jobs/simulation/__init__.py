"""The parts of the simulate kind."""
