"""Kind `system`."""
