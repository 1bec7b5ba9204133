"""One `run` to step through, its `states` as arrays, and its `picture`."""
