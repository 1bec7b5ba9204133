"""The kinds of observable. A kind owns all that its observables have in common.

kind        what every kind provides: its tallies, their checks, its estimate and its z
spin, count, histogram, survival    the kinds
weighted, renewal                   the kinds of a rare experiment
row         one reported number
bins        the bins of a count that can be very large
arrays      NumPy, which is imported only when a kind begins to work
"""
