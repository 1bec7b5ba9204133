"""A teacher's tools. `starter.toml` is the lesson that `batui learn --new` writes.

checking   whether the simulation bears out a lesson, and whether its questions are fair
handout    a lesson as a worksheet to print
headless   runs a step without a screen, for both of those
handed_in  every file in a folder or an archive
gathering  the records among those as one table
"""
