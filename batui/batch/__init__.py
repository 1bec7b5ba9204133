"""Ensembles without a screen. However they are split, stopped or resumed, the tallies are the same.

job         what was asked for; `sweep` and `shards` read their parts of it
goal        when an ensemble is finished: at a number of runs, or at a `precision`
runner      the loop that carries a job out, on threads or on a `cluster`
checkpoint  the result file of a running job
resuming    what the files hold already
theory      the theory, worked out meanwhile
stopping    signals
progress    what goes to standard error
output      what goes to standard output: a `summary`, the `tidy` CSV, or JSON
showing     `batui show`: the output and the figures of saved results
merging     sums of result files, and of the `folders` of sweeps
"""
