"""One run on a lattice.

viewport  which part of the lattice is in view, and how large
framing   the bins and the pixels which that gives on a canvas
picture   what is seen in those bins
painter   that picture on a canvas; `marks` adds digits and marks, and `tape` what only a line has
captions  the words around it
overlay   what may lie on the lattice and change its picture, such as a `message` of the user's
"""
