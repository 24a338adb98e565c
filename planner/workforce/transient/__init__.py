"""The time-varying queue: the service that a given staffing delivers."""
