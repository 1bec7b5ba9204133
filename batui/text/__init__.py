"""Numbers, models and commands, written out for people."""
