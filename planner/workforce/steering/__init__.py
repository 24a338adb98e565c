"""Steering a day that has begun, and explaining one that is over."""
