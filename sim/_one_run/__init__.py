"""One `run` to step through, its `states` as arrays, its sites in `bins`, and its `picture`."""
