"""What a loop fills when it stops to measure. It takes either of the two.

counters  the sums for the observables, and the `Tally` that they become
copies    each run's whole state, for a user's own measurement
"""
