"""The compiled engine. `engine` is its only door; the rest runs under numba, without the GIL.

    engine   picks a kernel and a lattice, and turns their counters into a Tally
    walker   the kernel for the paper's model: one agent, 64 jumps at a time, on
             `line` or `plane` (8 runs at once), or `sparse` with its `geometry`
    stepper  the kernel for the variants and for recording: one turn at a time, on `sparse`
    ledger   the measurements, shared by both
    streams  the random numbers, which define what run k is
    lanes    a word for each of 8 runs, which acts like one word
    bits     machine instructions
    jit      how functions are compiled and cached

A word is always an int64, because numba turns a mix of signed and unsigned into floats.
"""
