"""Traces, traffic, topologies and demands, from the files that network planners have."""
