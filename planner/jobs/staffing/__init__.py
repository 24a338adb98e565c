"""What the kinds plan, staff and evaluate share."""
