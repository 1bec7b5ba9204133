"""What the pictures of a run and of a memory share.

picture  what is seen: a tone for each bin of sites, and marks at sites
past     the rows of a picture that show earlier times; `path` and `time_axis` go with them
grain    how many pixels a character has: parts of a glyph, or real ones
frame    where the bins of a picture lie on the screen, in pixels
canvas   pixels and text as a grid of characters
stamps   digits and marks on real pixels
titles   the longest wording that fits
"""
