"""Kind `plan`."""
