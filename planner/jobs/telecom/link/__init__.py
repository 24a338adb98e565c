"""Kind `link`."""
