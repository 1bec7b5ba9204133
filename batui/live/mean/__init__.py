"""The mean of many runs."""
