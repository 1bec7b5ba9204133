"""Lessons: predict, run, explain.

lessons/     the course, as TOML; `lesson_list` finds a lesson by its name, number or path
reader       from a file to a `lesson`, or to a message that names the mistake
quantities   the numbers that a lesson may quote or measure
prose        a lesson's text, with those numbers filled in, as lines for the terminal
attempt      one student's way through one lesson; it knows nothing of widgets
page, screen the text beside the live screen's panels, and the keys
course       the list of lessons, and the way in and out of them
checking     a lesson's experiments without a screen, for its author
"""
