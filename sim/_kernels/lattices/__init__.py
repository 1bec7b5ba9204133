"""The lattices, each a way to store the bits. `protocols` says what the loops ask of them.

line, plane  1D and 2D, from tables. The line can be a ring, and the plane lies in a `window`
…_in_lanes   1D and 2D for wide vectors, with 8 runs at once
strip        narrow 2D strips. Like the plane, it looks up a path by its `halves`
torus        2D tori and wide strips, from a small pad that is emptied into a sparse lattice
grid         a byte for each site, for repair and bias. `steering` speeds up the bias
coded        the words of a code, and their scrubs. `site_map` has its positions
sparse       a hash table, for all the rest. See `geometry` for positions, `stays` for a segment's
             path, and `tile_steering` for bias

Lines, planes, strips and tori count visits to the origin with `returns`.
"""

from sim._kernels.lattices.coded import new_coded, new_coded_for_history
from sim._kernels.lattices.grid import new_grid
from sim._kernels.lattices.line import new_line
from sim._kernels.lattices.line_in_lanes import new_line_in_lanes
from sim._kernels.lattices.plane import new_plane
from sim._kernels.lattices.plane_in_lanes import new_plane_in_lanes
from sim._kernels.lattices.sparse import new_sparse, new_sparse_for_history, new_steered_sparse
from sim._kernels.lattices.strip import new_strip
from sim._kernels.lattices.torus import new_torus

# The table in `choice` names these.
__all__ = [
    "new_coded",
    "new_coded_for_history",
    "new_grid",
    "new_line",
    "new_line_in_lanes",
    "new_plane",
    "new_plane_in_lanes",
    "new_sparse",
    "new_sparse_for_history",
    "new_steered_sparse",
    "new_strip",
    "new_torus",
]
