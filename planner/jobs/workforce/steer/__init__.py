"""Kind `steer`."""
