"""Lessons: predict, run, explain. Each part imports only those above it.

documents     reading the files that people bring, and the JSON of progress and records
content/      what a lesson is: its steps, questions, texts and plots
lesson_file/  finding a lesson's TOML file and reading it; the built-in files are in `lessons/`
student/      a student's way through a lesson, the progress that is kept, and the record
screens/      the widgets and dialogs
teacher/      checking a lesson, printing it, and gathering a class's records
"""
