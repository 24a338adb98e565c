"""The time-varying queue, shift patterns and the schedule optimiser."""
