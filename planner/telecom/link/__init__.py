"""One link: its loss and delay under a model of traffic, and the size that meets a target."""
