"""What a student sees.

course      the way in and out of lessons; the app starts here
dialogs     the list of lessons, and the question before something is undone
screen      an open lesson: where its panels go, and what its keys do
controls    its keys, and the buttons and hints that offer them
page        its text, question and outcome
plot_panel  its plot
buttons     buttons for a finger or a mouse
recap       the end of a lesson
"""
