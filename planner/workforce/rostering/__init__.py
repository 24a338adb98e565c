"""Rosters: named people on lawful shifts. `docs/method-rosters.md` is the map, and `optimiser.py` the way in."""
