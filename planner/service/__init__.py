"""Job lifecycle, schedules, deliveries and keys."""
