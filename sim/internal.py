"""What batui needs of `sim` beyond its public names and its `declarations`.

It is for batui alone, and may change in any release.
"""

from sim._ensembles.listing import corrupted_sites
from sim._ensembles.sampling import MeasureError, Probe, Samples, name_of
from sim._ensembles.tallying import ensemble, fresh_seed, grow, simulate
from sim._files.disk import decode, drafts_of, load, new_draft, read, replace_file, replacing, save
from sim._files.document import to_json
from sim._kernels.choice import COPYING, Kernel, history_kernel, kernel_for
from sim._one_run.bins import (
    BinCounts,
    Integers,
    Raster,
    Ruler,
    flat_places,
    flat_rings,
    ring_ends,
    unroll,
)
from sim._one_run.past import LinePast
from sim._one_run.run import MAX_TURNS, Run, past_of_line, record, run_at, run_without_waiting
from sim._one_run.states import State
from sim._one_run.traced import TracedRun, run_with_damage
from sim._plain.history import History
from sim._tallies.estimate import Estimate, jackknife, rows_of
from sim._tallies.lifetime import Lifetime
from sim._tallies.result import Result, common_experiment, measured, summaries_of
from sim._tallies.runset import BLOCKS, RunSet, Span
from sim._workers.chunks import Chunk, Flag, Pool, Threads, Work, run_indices, run_ranges, threads
from sim._workers.compiling import in_preparation, is_awaited, is_loaded, prepare_all
from sim._workers.cpus import usable_cpus
from sim._workers.shared_cache import share_cache
from sim._workers.threads import in_background
