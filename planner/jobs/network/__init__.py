"""The parts of the network kind, some of which a link shares."""
