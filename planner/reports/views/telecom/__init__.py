"""The reports on links and backbones."""
