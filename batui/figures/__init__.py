"""Each figure is described once, then drawn in the terminal or for a journal.

description  what a figure is: series, axes and words
answers      the simulated, exact and continuum series of one quantity
captions     what a figure says of the ensemble behind it
plots/       the named plots of a result
estimates    figures of any one observable, and of a sweep
summaries    the mean lifetime, or another summary, against a parameter
samples      figures of a user's own measurement
drawing/     from a description to characters, to a page or to CSV
"""
