"""Contact centres: the time-varying queue, and the staffing that holds on it. `docs/method.md` is the map."""
