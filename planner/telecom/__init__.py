"""Packet networks: single links, whole backbones, and the files that describe them."""
