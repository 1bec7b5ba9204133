"""Where work is done: `chunks` of runs on `threads` for the usable `cpus`, and `compiling`."""
