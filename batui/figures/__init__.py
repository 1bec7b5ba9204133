"""Each figure is described once, then drawn in the terminal or for a journal.

description   what a figure is: series, axes and words
answers       the simulated, exact and continuum series of one quantity
captions      what a figure says of the ensemble behind it

catalogue     the plots that a result can give, and for which models
in_time, in_space, histograms, survival   the functions that describe those plots
summaries     the mean lifetime, or another summary, against a parameter
estimates, samples   figures of any one observable, of a sweep, and of a measurement

terminal      the only module that calls plotext. `scale` fits its axes, `dots` places its series,
              and `look` holds its colours
journal       the only module that calls matplotlib
data          the points of a figure, as CSV
"""
