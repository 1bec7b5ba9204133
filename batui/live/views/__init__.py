"""What the lattice panel can show: a `run`, one `word` of a `memory` or all of it, or the `mean`.

Each is a `view`, and holds what the user has chosen with the keys and the mouse. It takes its
picture, its painter and its captions from the folder `lattice`, `word`, `memory` or `mean`.
"""
