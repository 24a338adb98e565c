"""The kinds that staff a contact centre."""
