"""Kind `review`."""
