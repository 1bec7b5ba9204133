"""The mean of many runs: the chance that each bit is corrupted.

sums      the runs, added up
picture   what is seen of that in so many pixels: a heat map
painter   the heat map as characters, over a ruler and a colour scale
captions  the words around it
"""
