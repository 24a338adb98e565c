"""The kinds that ask about queues in steady state, and the small tools beside them."""
