"""A user's own measurement: a function of theirs, on the state of every run.

measure      the public function
plan         what it was asked for
sampled      its ensemble while it grows, with the `sums` and the `samples` of the function's values
resuming     whether an earlier measurement was of the same function, first by its `fingerprint`
measurement  what it returns, and `archive` the file of that
"""
