"""The loops that move the agents. All of them read the model from its `rules`.

by_segment  64 jumps at a time, for paths that do not depend on the bits
by_turn     one turn at a time: for a bias, several agents with repair, a code, and a history
until_loss  for lifetimes: each run ends when its data is lost
"""
