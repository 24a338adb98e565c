"""Drawings as inline SVG. Positions are shares of the width, so words keep their size on any screen."""
