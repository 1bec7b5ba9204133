"""One run on a lattice.

viewport  which part of the lattice is in view, and how large
framing   the bins and the pixels which that gives on a canvas
picture   what is seen in those bins
painter   that picture as characters; `tape` adds what only a line has
captions  the words around it
message   a user's text, laid on the lattice as bits
"""
