"""What the lattice panel can show: a `run`, a `memory` or the `mean`. Each is a `view`.

A view holds what the user has chosen with the keys and the mouse. It takes its picture, its painter
and its captions from the folder `lattice`, `memory` or `mean`.
"""
