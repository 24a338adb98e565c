"""Forecasting demand from its history: each day's total, times the shape of the day."""
