"""Kind `roster`."""
