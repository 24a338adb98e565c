"""Kind `edit`."""
