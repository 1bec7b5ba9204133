"""The kernels of rare experiments. Walks carry weights, which make every reading unbiased.

    replicas   runs these kernels, and turns what they fill into readings
    splitting  the weighted ensemble: walks are sorted into bins, and split or dropped there
    damage     its walks for the law of the damage, sorted by their corrupted bits
    loss       its walks for a lifetime, sorted by how near they are to a loss
    drifting   walks with a drift, weighted back, for the deficit

Weights are floats. They meet only +, -, ×, / and √, which give the same bits on every machine.
"""
