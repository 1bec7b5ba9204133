"""Each figure is described once, then drawn in the terminal or for a journal.

description  what a figure is: series, axes and words
catalogue    the plots that a result can give, and for which models
in_time, in_space, histograms   the functions that describe them
survival     and those of a memory's data
captions     what a figure says of the ensemble behind it
summaries    the mean lifetime, or another summary, against a parameter
estimates, samples              figures of any one observable, of a sweep, and of a measurement
terminal     the only module that calls plotext; `scale` fits its axes, and `dots` its series
journal      the only module that calls matplotlib
"""
