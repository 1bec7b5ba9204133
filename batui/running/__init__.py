"""Running an ensemble to its goal. However the work is split or stopped, the result is the same.

loop       the one loop, for the command, Python, the live screen and the paper
ensemble   what it grows
goal       when it stops: at a number of runs, at the end of a `shard`, or at a `precision`
points     the experiments of a sweep, each of which has an ensemble
cluster    workers on other machines, in the place of threads
progress   what goes to standard error meanwhile
theory     the theory, worked out beside the runs
"""
