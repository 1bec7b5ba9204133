"""A Unix terminal: the `driver` has its input and signals, and `sequences` mends what is cut."""
