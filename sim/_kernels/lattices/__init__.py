"""The lattices, each a way to store the bits. `protocols` says what the loops ask of them.

line, plane  1D and 2D, from tables. The plane lies in a `window`, and serves wide strips too
…_in_lanes   1D and 2D for wide vectors, with 8 runs at once
strip        narrow 2D strips. Like the plane, it looks up a path by its `halves`
grid         a byte for each site, for repair and bias. `steering` speeds up the bias
coded        the words of a code, and their scrubs. `site_map` has its positions
sparse       a hash table, for all the rest. `geometry` has its positions

Lines, planes and strips count visits to the origin with `returns`.
"""
