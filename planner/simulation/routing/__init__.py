"""A simulator of several queues served by groups of people with different skills."""
