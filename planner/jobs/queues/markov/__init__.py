"""Kind `markov`."""
