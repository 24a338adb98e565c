"""What each kind's report shows. A module named after a kind replaces the general view."""
