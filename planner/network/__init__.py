"""Links, routing and provisioning."""
