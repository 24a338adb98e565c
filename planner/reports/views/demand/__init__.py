"""The reports on demand."""
