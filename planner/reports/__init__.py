"""Results as text, HTML, xlsx and CSV."""
