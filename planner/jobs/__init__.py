"""Typed jobs and results, and the table from kind to handler."""
