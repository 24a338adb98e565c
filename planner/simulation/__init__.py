"""The event simulator and trace replay."""
