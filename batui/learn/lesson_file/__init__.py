"""From a TOML file to a lesson. docs/writing-lessons.md describes the format.

lesson_list  finds a lesson's file by its name, number or path
reader       makes a lesson of the file, or lists all its mistakes
scene_keys   the part of that which reads a step's experiment and its picture
toml_file    parses the TOML, and collects the mistakes
values       checks each kind of value
"""
