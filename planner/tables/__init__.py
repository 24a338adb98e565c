"""The one reader of tabular files: bytes to cells, and cells to numbers and times."""
