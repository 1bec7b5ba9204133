"""The compiled engine. Behind `choice` and `engine`, it runs under numba, without the GIL.

    choice      which kernel an experiment needs
    engine      runs it, on a lattice that grows as it must
    by_segment  the kernel for the paper's model: one agent, a segment of 64 jumps at a time
    by_turn     the kernel for the variants and for recording: one turn at a time, on `sparse`
    lattice     what `line`, `plane` (8 runs at once) and `sparse` (with its `geometry`) provide
    counters    the measurements of both kernels, and the Tally that they become
    copies      in the place of the counters, each run's whole state, for a user's own measurement
    streams     the random numbers
    lanes, bits a word for each of 8 runs, which acts like one word; machine instructions
    jit, cache  how functions are compiled, and kept on disk

A word is always an int64, because numba turns a mix of signed and unsigned into floats.
"""
