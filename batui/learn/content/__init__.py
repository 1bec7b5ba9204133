"""What a lesson is, once its file has been read.

lesson         the steps, each with a scene and perhaps a question
design         a task that has a goal to meet, in the place of a prediction
quantities     the numbers that a lesson may quote or measure
prose          a lesson's text, with those numbers filled in
presentation   which curves, ranges, rows and columns a step shows
first_figures  simpler forms of some plots, for a student who meets them for the first time
"""
