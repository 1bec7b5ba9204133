"""What the pictures of a run and of a memory share.

picture  what is seen: a tone for each bin of sites, and marks at sites
path     the agents' way through the past of a line; `time_axis` labels that past
grain    how many pixels a character has: parts of a glyph, or real ones
frame    where the bins of a picture lie on the screen, in pixels
canvas   pixels and text as a grid of characters
stamps   digits and marks on real pixels
titles   the longest wording that fits
"""
