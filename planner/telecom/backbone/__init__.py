"""A backbone: routing, failures, and the cheapest capacity for every link."""
