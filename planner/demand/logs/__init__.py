"""Call logs: reading one row per call or event, and fitting a queueing model to the calls."""
