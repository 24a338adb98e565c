"""Staffing for a forecast that is wrong. Start reading at `margin.py`, beside `docs/confidence.md`."""
