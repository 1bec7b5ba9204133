"""The small operations of which loops and lattices are made.

streams  the random numbers
bits     machine instructions that Python lacks
lanes    a value with a word for each of 8 runs, which acts like one word
"""
