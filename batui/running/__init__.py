"""Running an ensemble to its goal."""
