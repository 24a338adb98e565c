"""Shift scheduling: the cheapest shifts that meet the targets, and a lower bound on their cost."""
