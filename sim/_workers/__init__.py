"""Where work is done: `chunks` of runs on `threads` for the usable `cpus`, and `compiling`.

With a `shared_cache`, one process has the kernels compiled for many.
"""
