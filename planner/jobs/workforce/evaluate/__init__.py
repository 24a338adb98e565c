"""Kind `evaluate`."""
