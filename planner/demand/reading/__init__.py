"""Demand per interval, from a table in any layout."""
