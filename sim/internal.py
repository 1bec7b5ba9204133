"""What batui needs of `sim` beyond its public names and its `declarations`.

This is one of batui's two doors into `sim`, and no promise to other programs.
"""

from sim._document import to_json
from sim._ensemble import Chunk, ensemble, fresh_seed, run_chunk, simulate, usable_cpus
from sim._estimate import Estimate, jackknife
from sim._file import decode, drafts_of, load, new_draft, read, replace_file, save
from sim._result import Result, common_experiment
from sim._run import MAX_TURNS, Run
from sim._runset import BLOCKS, RunSet, Span
from sim._threads import in_background
