"""Demand per interval: reading it, fitting it from logs, and forecasting it."""
