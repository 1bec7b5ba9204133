"""The compiled engine. A *kernel* is one of the `loops`, compiled for one of the `lattices`.

    choice       the table of kernels, and which one an experiment needs. It imports no numba
    engine       runs that kernel, on a lattice that grows as it must
    foresight    tells of runs that no lattice could hold
    history      records one run
    paths        the kernel that gives `measure` the paths and the visits on a line
    field        the kernel of the continuum field, which has no lattice
    cache        keeps compiled kernels on disk

    rare/        the kernels of rare experiments, and their own engine
    loops/       move the agents, and stop to measure
    records/     what a loop fills when it measures
    lattices/    hold the bits
    primitives/  random numbers, and operations on 64-bit words
    compiler/    how numba turns all that into machine code, which runs without the GIL

A folder imports only those below it. A machine word is always an int64, because numba turns a mix
of signed and unsigned into floats.
"""
