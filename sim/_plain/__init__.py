"""The plain model at work. Its histories and tallies are those of the kernels, bit for bit."""
