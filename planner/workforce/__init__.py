"""Contact centres: the time-varying queue, and the staffing that holds when it is played out."""
