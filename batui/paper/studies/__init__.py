"""One function for each figure. It takes a `Simulator`, and gives an `Exhibit`.

decay         the spin at the origin in one dimension: Figures 4 and 7, λ ∝ q, the strip
space         profiles and correlations: Figures 5, 6 and 8
ballistic     the far tail of the profile, and Eq. 30
distribution  the law of φ in one dimension: Figures 2, 3 and 10, the log-normal law
dimensions    the plane and above: Figures 1 and 9, the plateau
smearing      the continuum field against the Schrödinger equation, and Eqs. 58 and 67
planar_law    beyond the paper: the law of φ in two dimensions
variants      beyond the paper: ageing, repair and several agents
bias          beyond the paper: an agent that the bits steer
interleaving  beyond the paper: the lifetime of coded data, against interleave, size and layout
scrubbing     beyond the paper: that lifetime against the time between scrubs
"""
