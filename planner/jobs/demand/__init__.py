"""What the kinds that read demand or call logs share."""
