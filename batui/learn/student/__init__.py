"""What a student does and has done. Nothing here knows of widgets.

attempt        one student's way through one lesson
progress       the answers so far, in every lesson
question_keys  how a stored answer finds its question again
storage        where the progress is kept, and where a record goes
listing        the list of lessons, with how much of each is answered
record         the file that a student hands in
"""
