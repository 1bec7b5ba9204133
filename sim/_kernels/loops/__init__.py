"""The loops that move the agents. All of them read the model from its `rules`.

by_segment  64 jumps at a time, for paths that do not depend on the bits
by_turn     one turn at a time: for a bias, several agents with repair, a code, and a history
until_loss  for lifetimes: each run ends when its data is lost
"""

from sim._kernels.loops.by_segment import tally_by_segment
from sim._kernels.loops.by_turn import record_run, tally_by_turn
from sim._kernels.loops.until_loss import find_lifetimes

# The table in `choice` names these.
__all__ = ["find_lifetimes", "record_run", "tally_by_segment", "tally_by_turn"]
