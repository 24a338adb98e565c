"""One module for each kind of job: its fields, its result and its handler."""
