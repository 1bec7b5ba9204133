"""Pictures in real pixels, laid over the screen that Textual draws.

A panel fills the cells of its picture with a placeholder. Textual treats that as any other letter,
so a dialog, a notice or a label covers it. Pixels go only where the placeholder has reached the
screen, and so they never overlap text.

app        the hooks in Textual's application, and the choice between pixels and cells
abilities  what to ask a terminal, and what its answers mean
cells      which cells hold the placeholder now
bitmap     a picture and its place, and the rectangular patches that are cut from it
layer      sends those patches when they have changed
outlet     where they go: to a terminal, through one of the encoders `kitty` and `sixel`
receipts   tell when a slow link has fallen behind
"""
