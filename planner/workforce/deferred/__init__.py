"""Work that waits through closed hours, such as e-mail."""
