"""The other words that people use for a job's fields. A job is put into the standard words before it is checked."""
