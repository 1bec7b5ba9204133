"""What runs have measured.

runset    which runs
tally     their sums, in whole numbers that add up in any order
result    a tally with its experiment
estimate  the means and errors that follow, and `lifetime` those of the data's lifetime
"""
