"""One word of a memory, followed from its first bad bit to its loss.

word     which word that is, and how it stands
overlay  its bits, picked out in the picture of the lattice
story    its bits in a row, over the three things that can be said of it
"""
