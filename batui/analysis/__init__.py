"""Where simulation meets theory.

prediction  the theories of an experiment
compared    an estimate beside them; `comparison` is the same for a whole result
rows        every number of those, as a row
verdict     whether the rows agree with exact theory
fits        the paper's fitted numbers
grid        the results of a sweep
"""
