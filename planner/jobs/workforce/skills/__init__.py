"""Several queues and groups, in the kinds plan, staff, evaluate and simulate."""
