"""The kinds that size links and backbones."""
