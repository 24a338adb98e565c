"""The reports on a contact centre's staffing."""
