"""What each kind's report shows. The module named after a kind holds its `view`."""
