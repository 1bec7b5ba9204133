"""A memory with a code, as the screen shows it.

damage    what a run has done to the words by now, and where it lost the data
contents  the text that the memory holds: as written, as stored, and as read through the code
picture   what is seen: of the whole memory, of a ring's past, and of the bits around the agent
overview  the first two of those as characters
closeup   the third as characters
captions  the words around them

Nothing here has an array as large as the memory: all follows from the sites that a run has visited.
"""
