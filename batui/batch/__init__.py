"""The commands that work without a screen: `batui --batch`, `show` and `merge`.

job       what was asked for; `sweep` reads its part of it
resuming  what the files hold already
runner    carries the job out, until it is done or `stopping` has caught a signal
output    what goes to standard output: a table, CSV or JSON
showing   `batui show`: the output and the figures of saved results
merging   `batui merge`: sums of result files, and of the folders of sweeps
"""
