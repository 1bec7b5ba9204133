"""Rows of numbers, set out for people and for programs.

columns   the one way in which rows become the cells of a table
notes     the sentences under a table
result    the table of one result, and `sweep` those of several
tidy      the CSV
"""
